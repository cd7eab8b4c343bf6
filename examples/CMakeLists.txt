add_executable(meshes meshes.cpp)
target_link_libraries(meshes PRIVATE glrelay)
set_target_properties(meshes PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
