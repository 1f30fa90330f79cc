# libbtexp, a static twin whose hidden symbols the tests can reach, and the program.
add_library(btexp_internal_headers INTERFACE)
target_include_directories(btexp_internal_headers INTERFACE include src)
target_link_libraries(btexp_internal_headers INTERFACE btexp_dependencies)
target_compile_definitions(btexp_internal_headers INTERFACE
    BT_VERSION="${PROJECT_VERSION}" BT_BUILD_TYPE="$<CONFIG>")

file(GLOB_RECURSE library_sources CONFIGURE_DEPENDS src/*.c)
file(GLOB_RECURSE program_sources CONFIGURE_DEPENDS src/cli/*.c)
file(GLOB isa_sources CONFIGURE_DEPENDS src/kernels/isa/*.c src/kernels/*/isa/*.c)
# What works with files stays out of the Python package.
file(GLOB_RECURSE file_sources CONFIGURE_DEPENDS src/io/*.c)
list(APPEND file_sources ${PROJECT_SOURCE_DIR}/src/methods/preview.c
                         ${PROJECT_SOURCE_DIR}/src/context/build_details.c)
list(REMOVE_ITEM library_sources ${program_sources} ${isa_sources} ${file_sources})
add_library(btexp_objects OBJECT ${library_sources})
add_library(btexp_files OBJECT ${file_sources})
target_link_libraries(btexp_objects PRIVATE btexp_internal_headers)
target_link_libraries(btexp_files PRIVATE btexp_internal_headers)
set(solver_objects $<TARGET_OBJECTS:btexp_objects>)

function(btexp_add_kernels isa)
    add_library(btexp_${isa} OBJECT ${isa_sources})
    target_link_libraries(btexp_${isa} PRIVATE btexp_internal_headers)
    target_compile_definitions(btexp_${isa} PRIVATE BT_ISA=${isa})
    target_compile_options(btexp_${isa} PRIVATE -ffp-contract=fast ${ARGN})
    set(solver_objects ${solver_objects} $<TARGET_OBJECTS:btexp_${isa}> PARENT_SCOPE)
endfunction()

btexp_add_kernels(portable)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
    target_compile_definitions(btexp_internal_headers INTERFACE BT_HAVE_X86_KERNELS)
    btexp_add_kernels(avx2 -mavx2 -mfma)
    # Without BW, which every CPU with the other three has, GCC 8 emits moves that do not exist.
    btexp_add_kernels(avx512 -mavx512f -mavx512dq -mavx512vl -mavx512bw -mfma)
    # clang-tidy then reads each kernel source once.
    set_target_properties(btexp_avx2 btexp_avx512 PROPERTIES EXPORT_COMPILE_COMMANDS OFF)
endif()

set(library_objects ${solver_objects} $<TARGET_OBJECTS:btexp_files>)
add_library(btexp SHARED ${library_objects})
add_library(btexp::btexp ALIAS btexp)
set_target_properties(btexp PROPERTIES VERSION ${PROJECT_VERSION}
                                       SOVERSION ${PROJECT_VERSION_MAJOR})
target_include_directories(btexp PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
target_link_libraries(btexp PUBLIC $<BUILD_INTERFACE:MPI::MPI_C>
                            PRIVATE $<BUILD_INTERFACE:btexp_dependencies>)

add_library(btexp_static STATIC EXCLUDE_FROM_ALL ${library_objects})
target_link_libraries(btexp_static PUBLIC btexp_internal_headers)

add_executable(btexp_program ${program_sources})
set_target_properties(btexp_program PROPERTIES OUTPUT_NAME btexp)
target_include_directories(btexp_program PRIVATE src/cli)
target_link_libraries(btexp_program PRIVATE btexp m)
