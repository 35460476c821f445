iw_library(sim USES gradient station formats)
