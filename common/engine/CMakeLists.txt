iw_library(engine USES gradient station sbas)
