folder_headers(server)
system_library(spdlog spdlog)

add_library(glrelay_process STATIC process.cpp)
target_link_libraries(glrelay_process PUBLIC server_headers)

# The front never sees render_core, and the worker never sees gRPC.
file(GLOB sources CONFIGURE_DEPENDS *.cpp)
list(FILTER sources EXCLUDE REGEX /process.cpp$)
add_executable(glrelay-server ${sources})
target_link_libraries(glrelay-server PRIVATE glrelay_process glrelay_proto PkgConfig::grpc PkgConfig::spdlog)

file(GLOB sources CONFIGURE_DEPENDS worker/*.cpp)
add_executable(glrelay-worker ${sources})
target_link_libraries(glrelay-worker PRIVATE server_headers glrelay_render_core)

set_target_properties(glrelay-server glrelay-worker PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PRIVATE_DIR})
add_dependencies(glrelay-server glrelay-worker)
