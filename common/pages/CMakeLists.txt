iw_library(pages USES engine PACKAGES jansson)
file(GLOB web_files CONFIGURE_DEPENDS web/*)
iw_embed_files(iw_pages iw_web_files ${web_files})
