folder_headers(proto)
target_link_libraries(proto_headers INTERFACE os_headers)

generate_from_registry(table proto proto/opcodes.h proto/wire/own_commands.h proto/command_table.cpp proto/enum_names.cpp
  proto/state_table.cpp)
compile_messages(messages proto relay)

file(GLOB sources CONFIGURE_DEPENDS *.cpp messages/*.cpp sizes/*.cpp vertices/*.cpp wire/*.cpp)
add_library(glrelay_proto STATIC ${sources} ${table} ${messages})
target_link_libraries(glrelay_proto PUBLIC proto_headers glrelay_os PkgConfig::contract PkgConfig::packing)
