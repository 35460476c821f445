iw_library(client USES net)
target_include_directories(iw_client PUBLIC include)

add_library(ionwatch-client SHARED client.c)
target_link_libraries(ionwatch-client PRIVATE iw_client)
target_include_directories(ionwatch-client INTERFACE $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
  $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_link_options(ionwatch-client PRIVATE -Wl,--version-script=${CMAKE_CURRENT_SOURCE_DIR}/exports.map
  -Wl,--gc-sections)
set_target_properties(ionwatch-client PROPERTIES VERSION 1.0.0 SOVERSION 1 EXPORT_NAME client
  LIBRARY_OUTPUT_DIRECTORY ${CMAKE_BINARY_DIR}/lib LINK_DEPENDS ${CMAKE_CURRENT_SOURCE_DIR}/exports.map)

include(CMakePackageConfigHelpers)
write_basic_package_version_file(ionwatch-config-version.cmake COMPATIBILITY AnyNewerVersion)
file(RELATIVE_PATH include_from_lib ${CMAKE_INSTALL_FULL_LIBDIR} ${CMAKE_INSTALL_FULL_INCLUDEDIR})
configure_file(ionwatch-client.pc.in ionwatch-client.pc @ONLY)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/ionwatch)
install(TARGETS ionwatch-client EXPORT ionwatch LIBRARY COMPONENT client NAMELINK_COMPONENT client-dev)
install(EXPORT ionwatch NAMESPACE ionwatch:: FILE ionwatch-config.cmake DESTINATION ${package_folder}
  COMPONENT client-dev)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/ionwatch-config-version.cmake DESTINATION ${package_folder}
  COMPONENT client-dev)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/ionwatch-client.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig
  COMPONENT client-dev)
install(DIRECTORY include/ TYPE INCLUDE COMPONENT client-dev)

# Keeps the example compiling, and in reach of the linters.
if(EXISTS ${PROJECT_SOURCE_DIR}/examples/client.c)
  add_executable(example_client ${PROJECT_SOURCE_DIR}/examples/client.c)
  target_link_libraries(example_client PRIVATE ionwatch-client)
endif()
