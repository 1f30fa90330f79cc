# The Python tests of `fluid` load these, to check thousands of models in one process.
add_library(uniformization MODULE fluid/uniformization.c)
add_library(lone_solver MODULE fluid/lone_solver.c)
target_link_libraries(lone_solver PRIVATE btexp MPI::MPI_C)
set_target_properties(uniformization lone_solver PROPERTIES C_VISIBILITY_PRESET default)
