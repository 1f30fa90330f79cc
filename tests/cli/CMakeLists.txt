add_library(mpi_shim MODULE mpi_shim.c)
target_link_libraries(mpi_shim PRIVATE MPI::MPI_C)
