find_program(PROTOC protoc REQUIRED)
set(generated ${CMAKE_BINARY_DIR}/generated)
file(GLOB protos CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/proto/ionwatch/v1/*.proto)
list(TRANSFORM protos REPLACE "^.*/([^/]+)\\.proto$" "${generated}/ionwatch/v1/\\1.pb-c.c" OUTPUT_VARIABLE sources)
list(TRANSFORM sources REPLACE "c$" "h" OUTPUT_VARIABLE headers)
file(MAKE_DIRECTORY ${generated})
add_custom_command(OUTPUT ${sources} ${headers} DEPENDS ${protos} VERBATIM
  COMMAND ${PROTOC} --proto_path=${PROJECT_SOURCE_DIR}/proto --c_out=${generated} ${protos})

add_library(iw_proto STATIC ${sources})
target_include_directories(iw_proto PUBLIC ${generated})
target_compile_options(iw_proto PRIVATE -w)
iw_link_packages(iw_proto libprotobuf-c)

iw_library(net USES engine formats proto PACKAGES libzmq libuv zlib sqlite3 libmicrohttpd)
