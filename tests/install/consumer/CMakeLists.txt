# A project of a user's, built against an installed btexp.
cmake_minimum_required(VERSION 3.18)
project(consumer LANGUAGES ${CONSUMER_LANGUAGE})

find_package(btexp 1.0 REQUIRED)

add_executable(consumer poisson.c)
set_source_files_properties(poisson.c PROPERTIES LANGUAGE ${CONSUMER_LANGUAGE})
target_link_libraries(consumer PRIVATE btexp::btexp m)
