# The Python package, in python/btexp of the build. Its library has no readers or writers, so that
# our HDF5 never meets h5py's.
set(python_package ${PROJECT_BINARY_DIR}/python/btexp)
add_library(btexp_python MODULE ${solver_objects})
set_target_properties(btexp_python PROPERTIES OUTPUT_NAME btexp_core SUFFIX .so
                                              LIBRARY_OUTPUT_DIRECTORY ${python_package})
target_link_libraries(btexp_python PRIVATE btexp_solver_dependencies)
if(CMAKE_SYSTEM_NAME STREQUAL Linux AND NOT BTEXP_SANITIZE)
    # A libbtexp that the host program has loaded must not stand in for parts of this one.
    target_link_options(btexp_python PRIVATE LINKER:--no-undefined LINKER:-Bsymbolic)
endif()

file(GLOB python_sources CONFIGURE_DEPENDS src/python/btexp/*.py src/python/btexp/py.typed)
file(MAKE_DIRECTORY ${python_package})
foreach(source IN LISTS python_sources)
    get_filename_component(name ${source} NAME)
    file(CREATE_LINK ${source} ${python_package}/${name} SYMBOLIC COPY_ON_ERROR)
endforeach()
