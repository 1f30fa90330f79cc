add_executable(io_jobs io_jobs.c)
target_link_libraries(io_jobs PRIVATE test_support)
