folder_headers(recording)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
generate_from_registry(rules recording recording/history/rules.cpp)
add_library(glrelay_recording STATIC ${sources} ${rules})
target_link_libraries(glrelay_recording PUBLIC recording_headers glrelay_proto)
compile_by_folder(glrelay_recording)
