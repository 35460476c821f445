iw_library(gbas USES gradient)
