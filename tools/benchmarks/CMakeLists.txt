# Each NAME.c is the program benchmark_NAME.
file(GLOB sources CONFIGURE_DEPENDS *.c)
foreach(source IN LISTS sources)
  get_filename_component(name ${source} NAME_WE)
  add_executable(benchmark_${name} ${source})
  iw_link_all_libraries(benchmark_${name})
endforeach()
