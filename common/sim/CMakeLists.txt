iw_library(sim USES sbas gradient station formats)
