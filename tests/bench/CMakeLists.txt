# The benchmark's own programs; run.sh builds and runs them.
add_executable(bench_floor floor.c)
target_link_libraries(bench_floor PRIVATE btexp_dependencies)

add_executable(bench_repeat repeat.c)
target_link_libraries(bench_repeat PRIVATE btexp m)
set_target_properties(bench_repeat PROPERTIES ENABLE_EXPORTS ON C_VISIBILITY_PRESET default)

add_executable(bench_kernels kernels.c)
target_link_libraries(bench_kernels PRIVATE btexp_static)

# The peak is measured with each instruction set that the library's kernels are built for.
foreach(isa IN ITEMS portable avx2 avx512)
    if(TARGET btexp_${isa})
        add_library(bench_peak_${isa} OBJECT peak.c)
        target_link_libraries(bench_peak_${isa} PRIVATE btexp_internal_headers)
        target_compile_definitions(bench_peak_${isa} PRIVATE BT_ISA=${isa})
        target_compile_options(bench_peak_${isa} PRIVATE
            $<TARGET_PROPERTY:btexp_${isa},COMPILE_OPTIONS>)
        target_link_libraries(bench_kernels PRIVATE bench_peak_${isa})
    endif()
endforeach()
