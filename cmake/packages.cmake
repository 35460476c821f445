# Debian packages, one for each component: `tools/dev/make-packages`.
set(CPACK_GENERATOR DEB)
set(CPACK_DEB_COMPONENT_INSTALL ON)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "ionwatch maintainers" CACHE STRING "The packages' Maintainer field")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "ionosphere monitor for satellite landing systems")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_COMPRESSION_TYPE xz)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)
set(CPACK_INSTALL_DEFAULT_DIRECTORY_PERMISSIONS
  OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)

# `depends` lists what the linker cannot show: data, and libraries that are loaded late.
function(iw_package component name depends description)
  string(TOUPPER ${component} key)
  set(CPACK_DEBIAN_${key}_PACKAGE_NAME ${name} PARENT_SCOPE)
  set(CPACK_DEBIAN_${key}_PACKAGE_DEPENDS "${depends}" PARENT_SCOPE)
  set(CPACK_DEBIAN_${key}_DESCRIPTION "${description}\nNot certified for navigation." PARENT_SCOPE)
endfunction()

set(same "(= ${PROJECT_VERSION})")
set(pages "libjs-d3, libplplot-data")
iw_package(agent ionwatch-agent "ca-certificates, libarchive13, libssl3, passwd"
  "The agent reads one station's receiver and sends rates of ionospheric delay.")
iw_package(estimator ionwatch-estimator "libarchive13, passwd"
  "The estimator gathers the stations and publishes bounds on the delay's slope.")
iw_package(dashboard ionwatch-dashboard "${pages}, passwd"
  "The dashboard shows an estimator's feed on a web page.")
iw_package(tools ionwatch "ionwatch-agent ${same}, ionwatch-estimator ${same}, libarchive13, libcurl4, ${pages}"
  "The ionwatch command analyses and replays recordings, calibrates and makes keys.")
set(CPACK_DEBIAN_TOOLS_PACKAGE_SUGGESTS openmpi-bin)
iw_package(client libionwatch-client1 "" "The library subscribes to an estimator's feed.")
iw_package(client-dev libionwatch-client-dev "libionwatch-client1 ${same}"
  "Headers for the library that subscribes to an estimator's feed.")
set(CPACK_DEBIAN_CLIENT_PACKAGE_CONTROL_EXTRA ${PROJECT_SOURCE_DIR}/deploy/debian/triggers)

foreach(SERVICE IN LISTS IW_SERVICES)
  string(TOUPPER ${SERVICE} key)
  foreach(script postinst prerm postrm)
    configure_file(deploy/debian/${script}.in ${CMAKE_BINARY_DIR}/staged/${SERVICE}/${script} @ONLY)
    list(APPEND CPACK_DEBIAN_${key}_PACKAGE_CONTROL_EXTRA ${CMAKE_BINARY_DIR}/staged/${SERVICE}/${script})
  endforeach()
endforeach()

include(CPack)
