cmake_minimum_required(VERSION 3.18)
project(btexp VERSION 1.0.0 LANGUAGES C
        DESCRIPTION "Exponentials of block-triangular block-Toeplitz matrices on MPI")

option(BTEXP_WERROR "Treat compiler warnings as errors" OFF)
option(BTEXP_SANITIZE "Build with AddressSanitizer and UBSan" OFF)
option(BTEXP_BUILD_TESTS "Build the tests and benchmarks" OFF)

if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

include(cmake/CompilerChecks.cmake)
include(cmake/CompilerOptions.cmake)
include(cmake/Dependencies.cmake)
include(cmake/Targets.cmake)
include(cmake/Python.cmake)
include(cmake/Install.cmake)
include(cmake/Package.cmake)

if(BTEXP_BUILD_TESTS)
    enable_testing()
    add_subdirectory(tests)
endif()
