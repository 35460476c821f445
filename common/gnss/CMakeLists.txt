iw_library(gnss USES base)
