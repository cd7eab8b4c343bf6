# The first release builds its demo only with its tests. This adds it without them.
add_executable(meshes examples/meshes.cpp)
target_link_libraries(meshes PRIVATE glrelay)
set_target_properties(meshes PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
