folder_headers(pixels)
target_link_libraries(pixels_headers INTERFACE proto_headers)

# These are targets of their own, so that a codec's library is linked only where it is used.
file(GLOB sources CONFIGURE_DEPENDS frames/*.cpp)
add_library(glrelay_frames STATIC ${sources})
set_source_files_properties(frames/array_codec.cpp frames/channel_order.cpp frames/nibbles.cpp frames/scaling.cpp video/sharp_chroma.cpp video/yuv.cpp
  encoding/exact_packer.cpp PROPERTIES COMPILE_OPTIONS -O3)
target_link_libraries(glrelay_frames PUBLIC pixels_headers glrelay_proto PkgConfig::jpeg Threads::Threads)

file(GLOB sources CONFIGURE_DEPENDS video/*.cpp)
add_library(glrelay_video STATIC ${sources})
target_link_libraries(glrelay_video PUBLIC glrelay_frames PkgConfig::h264 )

file(GLOB sources CONFIGURE_DEPENDS encoding/*.cpp)
add_library(glrelay_encoding STATIC ${sources})
target_link_libraries(glrelay_encoding PUBLIC glrelay_video)

add_library(glrelay_png STATIC png/png_file.cpp)
target_link_libraries(glrelay_png PUBLIC pixels_headers PkgConfig::png)
