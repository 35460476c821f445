iw_library(sbas USES formats station)
file(GLOB presets CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/deploy/profiles/sbas/*.ini)
iw_embed_files(iw_sbas iw_preset_files ${presets})

# Without OpenMP, threat models and assessments take longer and come out the same.
find_package(OpenMP COMPONENTS C)
if(OpenMP_C_FOUND)
  target_link_libraries(iw_sbas PUBLIC OpenMP::OpenMP_C)
else()
  target_compile_options(iw_sbas PUBLIC -Wno-unknown-pragmas)
endif()
