# run.sh builds the fuzzers with clang. This target only gives clang-tidy their flags.
file(GLOB fuzz_sources CONFIGURE_DEPENDS *.c)
add_library(fuzz_sources OBJECT EXCLUDE_FROM_ALL ${fuzz_sources})
target_link_libraries(fuzz_sources PRIVATE btexp_internal_headers)
