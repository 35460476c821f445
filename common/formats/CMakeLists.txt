iw_library(formats USES gnss PACKAGES libarchive zlib jansson)
