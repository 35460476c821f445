iw_library(sbas USES formats station)
file(GLOB presets CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/deploy/profiles/sbas/*.ini)
iw_embed_files(iw_sbas iw_preset_files ${presets})
