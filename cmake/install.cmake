# What is installed beside the programs. Each service is a component, and so a package, of its own.
set(IW_SERVICES agent estimator dashboard)
set(staged ${CMAKE_BINARY_DIR}/staged)
set(shared ${CMAKE_INSTALL_DATADIR}/ionwatch)

# A unit is its service's own lines, then those that all share.
function(iw_install_unit service unit INSTANCE)
  file(READ deploy/systemd/common.in COMMON)
  string(REPLACE "@SERVICE@" ${service} COMMON "${COMMON}")
  configure_file(deploy/systemd/ionwatch-${service}.service.in ${staged}/${unit} @ONLY)
  install(FILES ${staged}/${unit} DESTINATION lib/systemd/system COMPONENT ${service})
endfunction()
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS deploy/systemd/common.in)

foreach(SERVICE IN LISTS IW_SERVICES)
  iw_install_unit(${SERVICE} ionwatch-${SERVICE}.service ${SERVICE})
  file(GLOB examples CONFIGURE_DEPENDS deploy/config/${SERVICE}*.conf)
  install(FILES ${examples} DESTINATION ${shared}/config COMPONENT ${SERVICE})
  install(PROGRAMS deploy/set-up-service DESTINATION ${shared} RENAME set-up-${SERVICE} COMPONENT ${SERVICE})
endforeach()
iw_install_unit(agent ionwatch-agent@.service %i)

install(DIRECTORY deploy/prometheus DESTINATION ${shared} COMPONENT estimator)
install(DIRECTORY deploy/profiles deploy/slurm proto DESTINATION ${shared})
install(FILES README.md TYPE DOC)
install(DIRECTORY docs TYPE DOC PATTERN man EXCLUDE)

find_program(SCDOC scdoc)
if(NOT SCDOC OR CMAKE_CROSSCOMPILING)
  message(STATUS "The manual pages are not built: they need scdoc, and programs that run here")
endif()

foreach(component IN LISTS IW_SERVICES ITEMS tools)
  string(REPLACE "-tools" "" program ionwatch-${component})
  install(FILES deploy/completion/ionwatch.bash DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions
    RENAME ${program} COMPONENT ${component})
  if(SCDOC AND NOT CMAKE_CROSSCOMPILING)
    set(pages ${PROJECT_SOURCE_DIR}/docs/man)
    add_custom_command(OUTPUT ${staged}/${program}.1 VERBATIM
      DEPENDS ${program} ${pages}/${program}.1.scd ${pages}/make-page
      COMMAND ${pages}/make-page $<TARGET_FILE:${program}> ${pages}/${program}.1.scd ${staged}/${program}.1)
    add_custom_target(manual-${program} ALL DEPENDS ${staged}/${program}.1)
    install(FILES ${staged}/${program}.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1 COMPONENT ${component})
  endif()
endforeach()
