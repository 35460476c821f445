# A project of its own, built against an installed libionwatch-client.
cmake_minimum_required(VERSION 3.16)
project(ionwatch_example LANGUAGES C)

find_package(ionwatch REQUIRED)
add_executable(client client.c)
target_link_libraries(client PRIVATE ionwatch::client)
