iw_library(gradient USES station)
# The bound's loops over stations and speeds need the vectoriser.
target_compile_options(iw_gradient PRIVATE $<$<CONFIG:Release>:-ftree-vectorize> -fno-trapping-math)
file(GLOB profiles CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/deploy/profiles/*.ini
  ${PROJECT_SOURCE_DIR}/deploy/profiles/*.overbound)
iw_embed_files(iw_gradient iw_built_in_profiles ${profiles})
