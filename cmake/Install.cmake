# What `cmake --install` lays down. The tree finds its parts by relative paths, so it can be moved.
include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

# Libraries from a cluster's modules are then found without LD_LIBRARY_PATH.
set_target_properties(btexp btexp_program PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
file(RELATIVE_PATH bin_to_lib ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR})
if(APPLE)
    set_property(TARGET btexp_program APPEND PROPERTY INSTALL_RPATH "@loader_path/${bin_to_lib}")
else()
    set_property(TARGET btexp_program APPEND PROPERTY INSTALL_RPATH "$ORIGIN/${bin_to_lib}")
endif()

install(TARGETS btexp_program)
install(TARGETS btexp EXPORT btexp_targets INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(DIRECTORY include/btexp TYPE INCLUDE)
install(FILES docs/btexp.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES README.md TYPE DOC)
install(DIRECTORY docs TYPE DOC PATTERN btexp.1 EXCLUDE)
install(DIRECTORY jobs DESTINATION ${CMAKE_INSTALL_DATADIR}/btexp USE_SOURCE_PERMISSIONS
        PATTERN quickstart.sh EXCLUDE PATTERN __pycache__ EXCLUDE)
# Under /usr, this is on Octave's own path.
install(DIRECTORY src/octave/ DESTINATION ${CMAKE_INSTALL_DATADIR}/octave/site/m/btexp)
install(DIRECTORY src/r/ DESTINATION ${CMAKE_INSTALL_DATADIR}/btexp/r)

set(package_directory ${CMAKE_INSTALL_LIBDIR}/cmake/btexp)
configure_package_config_file(cmake/btexp-config.cmake.in btexp-config.cmake
                              INSTALL_DESTINATION ${package_directory})
write_basic_package_version_file(btexp-config-version.cmake COMPATIBILITY SameMajorVersion)
install(EXPORT btexp_targets NAMESPACE btexp:: FILE btexp-targets.cmake
        DESTINATION ${package_directory})
install(FILES ${PROJECT_BINARY_DIR}/btexp-config.cmake
              ${PROJECT_BINARY_DIR}/btexp-config-version.cmake DESTINATION ${package_directory})

# MPI libraries share no pkg-config name, so the flags of the one found are written out.
file(RELATIVE_PATH pc_to_include
     ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig ${CMAKE_INSTALL_FULL_INCLUDEDIR})
list(TRANSFORM MPI_C_INCLUDE_DIRS PREPEND -I OUTPUT_VARIABLE mpi_includes)
list(JOIN mpi_includes " " pc_mpi_cflags)
string(JOIN " " pc_mpi_libs ${MPI_C_LINK_FLAGS} ${MPI_C_LIBRARIES})
configure_file(cmake/btexp.pc.in btexp.pc @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/btexp.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
