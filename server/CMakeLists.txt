folder_headers(server)
system_library(front spdlog libcrypto cpp-httplib prometheus-cpp-core libpng)
system_library(seccomp libseccomp)

add_library(glrelay_process STATIC process.cpp)
target_link_libraries(glrelay_process PUBLIC server_headers)

# The front never sees render_core, and the worker never sees gRPC.
compile_messages(health server watching/health)
file(GLOB sources CONFIGURE_DEPENDS *.cpp sessions/*.cpp watching/*.cpp)
list(FILTER sources EXCLUDE REGEX /process.cpp$)
add_executable(glrelay-server ${sources} ${health})
target_link_libraries(glrelay-server PRIVATE glrelay_process glrelay_proto PkgConfig::grpc PkgConfig::front)
# Asio 1.22 picks its allocator by what was included before it, so files would free each other's memory wrongly.
target_compile_definitions(glrelay-server PRIVATE GLRELAY_VERSION="${PROJECT_VERSION}" ASIO_DISABLE_STD_ALIGNED_ALLOC)
# The front only moves messages about. Its templates take long to optimize further, and gain nothing from it.
target_compile_options(glrelay-server PRIVATE -O1)

add_library(glrelay_sandbox STATIC worker/sandbox.cpp worker/file_rules.cpp worker/call_filter.cpp)
target_link_libraries(glrelay_sandbox PUBLIC server_headers proto_headers PkgConfig::seccomp)
add_executable(glrelay-worker worker/main.cpp)
target_link_libraries(glrelay-worker PRIVATE glrelay_sandbox glrelay_render_core)

set_target_properties(glrelay-server glrelay-worker PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PRIVATE_DIR})
add_dependencies(glrelay-server glrelay-worker)
