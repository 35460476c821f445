cmake_minimum_required(VERSION 3.25)
project(ionwatch VERSION 0.1.0 LANGUAGES C)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
option(IONWATCH_WERROR "Treat compiler warnings as errors" OFF)
option(IONWATCH_SANITIZE "Build with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)
option(IONWATCH_TESTS "Build the unit tests where CMocka is installed" ON)

set(CMAKE_C_STANDARD 17)
set(CMAKE_C_STANDARD_REQUIRED ON)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_C_FLAGS_RELEASE "-O2")
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${CMAKE_BINARY_DIR}/bin)

add_compile_definitions(_GNU_SOURCE)
# No fused multiply-add, so that x86-64 and ARM64 round alike.
add_compile_options(-ffp-contract=off -fno-math-errno -fno-semantic-interposition
  -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wstrict-prototypes -Wmissing-prototypes -Wformat=2
  -Wvla -Wundef)
add_link_options(-Wl,--as-needed)
if(IONWATCH_WERROR)
  add_compile_options(-Werror)
endif()
if(IONWATCH_SANITIZE)
  add_compile_options(-O1 -g1 -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all)
  add_link_options(-fsanitize=address,undefined)
endif()

set(CMAKE_INSTALL_DEFAULT_COMPONENT_NAME tools)
include(GNUInstallDirs)
include(cmake/helpers.cmake)
enable_testing()

add_subdirectory(common)
iw_add_present_subdirectories(services tools/ionwatch tools/benchmarks)
include(cmake/install.cmake)
include(cmake/packages.cmake)
if(IONWATCH_TESTS)
  add_subdirectory(tests)
endif()
