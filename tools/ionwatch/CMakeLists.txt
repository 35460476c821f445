# Each commands/NAME.c defines iw_command_NAME; the list of them is generated.
file(GLOB command_sources CONFIGURE_DEPENDS commands/*.c)
set(command_list "")
foreach(source IN LISTS command_sources)
  get_filename_component(name ${source} NAME_WE)
  string(APPEND command_list " X(${name})")
endforeach()
file(CONFIGURE OUTPUT ${CMAKE_BINARY_DIR}/generated/command_list.h
  CONTENT "#define IW_COMMANDS(X)${command_list}\n")

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c)
add_executable(ionwatch ${sources})
target_include_directories(ionwatch PRIVATE . ${CMAKE_BINARY_DIR}/generated)
iw_link_all_libraries(ionwatch)
install(TARGETS ionwatch)

# A folder of helpers may add packages or embedded files to the target.
file(GLOB additions CONFIGURE_DEPENDS */target.cmake)
foreach(addition IN LISTS additions)
  include(${addition})
endforeach()
