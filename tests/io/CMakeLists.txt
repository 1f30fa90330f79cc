add_executable(io_jobs io_jobs.c)
target_link_libraries(io_jobs PRIVATE test_support)

add_library(io_shim MODULE io_shim.c)
target_link_libraries(io_shim PRIVATE ${CMAKE_DL_LIBS})
add_dependencies(io_jobs io_shim)
