folder_headers(proto)
target_link_libraries(proto_headers INTERFACE os_headers)
system_library(contract libxxhash libhwy)
find_path(GLRELAY_PROTOZERO protozero/pbf_reader.hpp REQUIRED)
system_library(packing liblz4 libzstd)
system_library(jpeg libturbojpeg)
system_library(h264 openh264)
find_library(GLRELAY_YUV yuv REQUIRED)
system_library(png libpng)

generate_from_registry(table proto proto/opcodes.h proto/wire/own_commands.h proto/command_table.cpp proto/enum_names.cpp
  proto/state_table.cpp)
compile_messages(messages proto relay)

file(GLOB sources CONFIGURE_DEPENDS *.cpp messages/*.cpp sizes/*.cpp vertices/*.cpp wire/*.cpp)
add_library(glrelay_proto STATIC ${sources} ${table} ${messages})
target_link_libraries(glrelay_proto PUBLIC proto_headers glrelay_os PkgConfig::contract PkgConfig::packing)
target_include_directories(glrelay_proto SYSTEM PUBLIC ${GLRELAY_PROTOZERO})

# These are targets of their own, so that a codec's library is linked only where it is used.
file(GLOB sources CONFIGURE_DEPENDS frames/*.cpp)
add_library(glrelay_frames STATIC ${sources})
target_link_libraries(glrelay_frames PUBLIC glrelay_proto PkgConfig::jpeg)

file(GLOB sources CONFIGURE_DEPENDS video/*.cpp)
add_library(glrelay_video STATIC ${sources})
set_source_files_properties(video/sharp_chroma.cpp PROPERTIES COMPILE_OPTIONS -O3)
target_link_libraries(glrelay_video PUBLIC glrelay_frames PkgConfig::h264 ${GLRELAY_YUV})

file(GLOB sources CONFIGURE_DEPENDS encoding/*.cpp)
add_library(glrelay_encoding STATIC ${sources})
target_link_libraries(glrelay_encoding PUBLIC glrelay_video)

add_library(glrelay_png STATIC png/png_file.cpp)
target_link_libraries(glrelay_png PUBLIC proto_headers PkgConfig::png)
