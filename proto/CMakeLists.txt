folder_headers(proto)
system_library(codecs liblz4 libxxhash libhwy libturbojpeg libzstd)
system_library(protobuf_lite protobuf-lite)


generate_from_registry(table proto proto/opcodes.h proto/command_table.cpp proto/enum_names.cpp)
compile_messages(messages proto relay)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_library(glrelay_proto STATIC ${sources} ${table} ${messages})
target_link_libraries(glrelay_proto PUBLIC proto_headers PkgConfig::codecs PkgConfig::protobuf_lite)
