iw_library(gradient USES gnss)
