add_executable(failing_mpi failing_mpi.c)
target_link_libraries(failing_mpi PRIVATE btexp ${CMAKE_DL_LIBS})
if(BTEXP_SANITIZE)
    target_sources(failing_mpi PRIVATE $<TARGET_OBJECTS:leak_check>)
endif()

find_library(FFTW_THREADS_LIBRARY fftw3_threads REQUIRED)
target_link_libraries(context_host_fftw PRIVATE ${FFTW_THREADS_LIBRARY})
