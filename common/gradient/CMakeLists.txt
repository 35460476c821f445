iw_library(gradient USES station)
file(GLOB profiles CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/deploy/profiles/*.ini
  ${PROJECT_SOURCE_DIR}/deploy/profiles/*.overbound)
iw_embed_files(iw_gradient iw_built_in_profiles ${profiles})
