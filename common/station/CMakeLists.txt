iw_library(station USES gnss PACKAGES jansson)
