folder_headers(pixels)
target_link_libraries(pixels_headers INTERFACE proto_headers)

# These are targets of their own, so that a codec's library is linked only where it is used.
file(GLOB sources CONFIGURE_DEPENDS frames/*.cpp)
add_library(glrelay_frames STATIC ${sources})
target_link_libraries(glrelay_frames PUBLIC pixels_headers glrelay_proto PkgConfig::jpeg)

file(GLOB sources CONFIGURE_DEPENDS video/*.cpp)
add_library(glrelay_video STATIC ${sources})
set_source_files_properties(video/sharp_chroma.cpp PROPERTIES COMPILE_OPTIONS -O3)
target_link_libraries(glrelay_video PUBLIC glrelay_frames PkgConfig::h264 ${GLRELAY_YUV})

file(GLOB sources CONFIGURE_DEPENDS encoding/*.cpp)
add_library(glrelay_encoding STATIC ${sources})
target_link_libraries(glrelay_encoding PUBLIC glrelay_video)

add_library(glrelay_png STATIC png/png_file.cpp)
target_link_libraries(glrelay_png PUBLIC pixels_headers PkgConfig::png)
