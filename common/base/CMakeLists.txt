iw_library(base PACKAGES gsl lapacke inih jansson)
target_compile_definitions(iw_base PUBLIC IW_VERSION="${PROJECT_VERSION}")
