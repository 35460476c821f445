# Each NAME.c is the program benchmark_NAME.
file(GLOB sources CONFIGURE_DEPENDS *.c)
foreach(source IN LISTS sources)
  get_filename_component(name ${source} NAME_WE)
  add_executable(benchmark_${name} ${source})
  iw_link_all_libraries(benchmark_${name})
endforeach()

add_executable(benchmark_live live/main.c live/continent.c live/estimator.c live/links.c)
iw_link_all_libraries(benchmark_live)
