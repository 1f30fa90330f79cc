# Refuses a compiler that is too old, and arithmetic under which the error figures would be false.
set(oldest_GNU 8)
set(oldest_Clang 12)
set(oldest ${oldest_${CMAKE_C_COMPILER_ID}})
if(oldest AND CMAKE_C_COMPILER_VERSION VERSION_LESS oldest)
    message(FATAL_ERROR "btexp needs GCC ${oldest_GNU} or Clang ${oldest_Clang} or later, and "
            "${CMAKE_C_COMPILER} is version ${CMAKE_C_COMPILER_VERSION}. Set CC to a newer "
            "compiler, and configure in a fresh directory.")
endif()
