# Everything that the library links, as one target.
find_package(MPI REQUIRED COMPONENTS C)
find_package(Threads REQUIRED)

set(HDF5_PREFER_PARALLEL ON)
find_package(HDF5 REQUIRED COMPONENTS C)
if(NOT HDF5_IS_PARALLEL)
    message(FATAL_ERROR "The HDF5 found is serial. Install a parallel one, or set HDF5_ROOT, "
                        "and configure in a fresh directory.")
endif()

find_path(FFTW_INCLUDE_DIR fftw3-mpi.h REQUIRED)
find_library(FFTW_LIBRARY fftw3 REQUIRED)
find_library(FFTW_MPI_LIBRARY fftw3_mpi REQUIRED)
# The first directory with either name wins, so that a module's library beats the system's.
find_library(SCALAPACK_LIBRARY NAMES scalapack-openmpi scalapack NAMES_PER_DIR REQUIRED)
find_library(OPENBLAS_LIBRARY openblas REQUIRED)
find_path(CBLAS_INCLUDE_DIR cblas.h PATH_SUFFIXES openblas REQUIRED)
find_path(LIBZIP_INCLUDE_DIR zip.h REQUIRED)
find_library(LIBZIP_LIBRARY zip REQUIRED)
find_package(EXPAT REQUIRED)

add_library(btexp_solver_dependencies INTERFACE)
target_link_libraries(btexp_solver_dependencies INTERFACE ${FFTW_MPI_LIBRARY} ${FFTW_LIBRARY}
    ${SCALAPACK_LIBRARY} ${OPENBLAS_LIBRARY} MPI::MPI_C Threads::Threads m)

add_library(btexp_dependencies INTERFACE)
target_include_directories(btexp_dependencies SYSTEM INTERFACE
    ${HDF5_C_INCLUDE_DIRS} ${FFTW_INCLUDE_DIR} ${CBLAS_INCLUDE_DIR} ${LIBZIP_INCLUDE_DIR})
target_link_libraries(btexp_dependencies INTERFACE
    ${HDF5_C_LIBRARIES} ${LIBZIP_LIBRARY} EXPAT::EXPAT btexp_solver_dependencies)

# matio links the serial HDF5. Debian versions the symbols of the two; other systems may not.
option(BTEXP_WITH_MATIO "Read and write .mat files, if matio is found" ON)
find_path(MATIO_INCLUDE_DIR matio.h)
find_library(MATIO_LIBRARY matio)
if(BTEXP_WITH_MATIO AND MATIO_INCLUDE_DIR AND MATIO_LIBRARY)
    find_package(ZLIB REQUIRED)
    target_include_directories(btexp_dependencies SYSTEM INTERFACE ${MATIO_INCLUDE_DIR})
    target_link_libraries(btexp_dependencies INTERFACE ${MATIO_LIBRARY} ZLIB::ZLIB)
    target_compile_definitions(btexp_dependencies INTERFACE BT_HAVE_MATIO)
endif()
