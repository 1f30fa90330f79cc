# Each FOLDER/test_NAME.c is a cmocka program, run on the rank counts of its "Ranks:" comment
# (else 1 and 3). Each FOLDER/test_NAME.py is a pytest file that drives the program.
find_library(CMOCKA_LIBRARY cmocka REQUIRED)
find_library(ARB_LIBRARY NAMES flint-arb arb flint REQUIRED)
find_library(FLINT_LIBRARY flint REQUIRED)
find_path(ARB_INCLUDE_DIR arb.h PATH_SUFFIXES flint REQUIRED)
find_program(BTEXP_PYTHON python3 HINTS /usr/bin REQUIRED)

set(test_environment
    OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
    OMPI_MCA_rmaps_base_oversubscribe=1 OMPI_MCA_mpi_yield_when_idle=1
    OMPI_MCA_hwloc_base_binding_policy=none
    OMPI_MCA_btl=self,vader OMPI_MCA_pml=ob1 OMPI_MCA_oob_tcp_if_include=lo
    OMPI_MCA_odls_base_sigkill_timeout=0 OMPI_MCA_ess_singleton_isolated=1
    OPENBLAS_NUM_THREADS=1 PYTHONDONTWRITEBYTECODE=1 PYTHONPATH=${PROJECT_BINARY_DIR}/python
    BTEXP=${PROJECT_BINARY_DIR}/btexp BTEXP_BUILD_DIR=${PROJECT_BINARY_DIR}
    BTEXP_MPIRUN=${MPIEXEC_EXECUTABLE} BTEXP_CMAKE=${CMAKE_COMMAND}
    BTEXP_SANITIZED=$<BOOL:${BTEXP_SANITIZE}> UBSAN_OPTIONS=print_stacktrace=1)

file(GLOB support_sources CONFIGURE_DEPENDS support/*.c)
add_library(test_support STATIC ${support_sources})
target_include_directories(test_support PUBLIC .)
target_compile_definitions(test_support PUBLIC BT_TESTS_DIR="${CMAKE_CURRENT_SOURCE_DIR}")
target_link_libraries(test_support PUBLIC
    btexp_static ${CMOCKA_LIBRARY} ${ARB_LIBRARY} ${FLINT_LIBRARY})
# FLINT 3 holds Arb, with its headers under flint/.
if(ARB_INCLUDE_DIR MATCHES "/flint$")
    target_compile_options(test_support PUBLIC -idirafter${ARB_INCLUDE_DIR})
endif()

add_library(leak_check OBJECT EXCLUDE_FROM_ALL sanitizers/leak_check.c)
target_link_libraries(leak_check PRIVATE MPI::MPI_C)
if(BTEXP_SANITIZE)
    target_sources(test_support INTERFACE $<TARGET_OBJECTS:leak_check>)
    target_sources(btexp_program PRIVATE $<TARGET_OBJECTS:leak_check>)
endif()

function(btexp_add_test name)
    add_test(NAME ${name} COMMAND ${ARGN})
    set_tests_properties(${name} PROPERTIES ENVIRONMENT "${test_environment}" TIMEOUT 600)
endfunction()

file(GLOB_RECURSE c_tests CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} test_*.c)
foreach(source IN LISTS c_tests)
    string(REGEX REPLACE "/test_(.*)\\.c$" "_\\1" name ${source})
    string(REPLACE / _ name ${name})
    add_executable(${name} ${source})
    target_link_libraries(${name} PRIVATE test_support)
    set(rank_counts 1 3)
    file(STRINGS ${source} comment REGEX "Ranks: [0-9]" LIMIT_COUNT 1)
    if(comment MATCHES "Ranks: ([0-9 ]+)")
        string(REGEX MATCHALL "[0-9]+" rank_counts "${CMAKE_MATCH_1}")
    endif()
    foreach(ranks IN LISTS rank_counts)
        btexp_add_test(${name}_on_${ranks}
            ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG} ${ranks} $<TARGET_FILE:${name}>)
        set_tests_properties(${name}_on_${ranks} PROPERTIES LABELS sanitize)
    endforeach()
endforeach()

file(GLOB_RECURSE python_tests CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} test_*.py)
foreach(source IN LISTS python_tests)
    string(REGEX REPLACE "/test_(.*)\\.py$" "_\\1_py" name ${source})
    string(REPLACE / _ name ${name})
    btexp_add_test(${name} ${BTEXP_PYTHON} -m pytest -q -p no:cacheprovider
        ${CMAKE_CURRENT_SOURCE_DIR}/${source})
    # These take longest, so they start first.
    set_tests_properties(${name} PROPERTIES COST 10)
endforeach()

# CI runs the label `sanitize` again under the sanitizers: the C tests, and these of the program.
set_tests_properties(cli_commands_py cli_bad_input_py PROPERTIES LABELS sanitize)

file(GLOB further_suites CONFIGURE_DEPENDS */CMakeLists.txt)
foreach(list_file IN LISTS further_suites)
    get_filename_component(directory ${list_file} DIRECTORY)
    add_subdirectory(${directory})
endforeach()
