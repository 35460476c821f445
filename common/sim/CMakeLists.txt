iw_library(sim USES gradient gnss base)
