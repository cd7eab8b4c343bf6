folder_headers(proto)
system_library(codecs liblz4 libxxhash libhwy libturbojpeg)
system_library(protobuf_lite protobuf-lite)
find_program(GLRELAY_PROTOC protoc REQUIRED)

generate_from_registry(table proto proto/opcodes.h proto/command_table.cpp)
set(messages ${PROJECT_BINARY_DIR}/generated/proto/proto/relay.pb)
add_custom_command(
  OUTPUT ${messages}.cc ${messages}.h
  COMMAND ${CMAKE_COMMAND} -E make_directory ${PROJECT_BINARY_DIR}/generated/proto
  COMMAND ${GLRELAY_PROTOC} -I${PROJECT_SOURCE_DIR} --cpp_out=${PROJECT_BINARY_DIR}/generated/proto proto/relay.proto
  DEPENDS relay.proto)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_library(glrelay_proto STATIC ${sources} ${table} ${messages}.cc)
target_link_libraries(glrelay_proto PUBLIC proto_headers PkgConfig::codecs PkgConfig::protobuf_lite)
