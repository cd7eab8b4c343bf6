folder_headers(server)

add_library(glrelay_private_server STATIC launch/private_server.cpp)
target_link_libraries(glrelay_private_server PUBLIC server_headers glrelay_os)
if(NOT GLRELAY_SERVER)
  return()
endif()

# The server process never sees render_core, and the worker never sees gRPC.
compile_messages(health server watching/health)
file(GLOB sources CONFIGURE_DEPENDS *.cpp calls/*.cpp sessions/*.cpp settings/*.cpp tenants/*.cpp watching/*.cpp)
add_executable(glrelay-server ${sources} ${health})
target_link_libraries(glrelay-server PRIVATE server_headers glrelay_proto glrelay_png PkgConfig::grpc PkgConfig::tls
  PkgConfig::server_libraries $<TARGET_NAME_IF_EXISTS:httplib::httplib> $<TARGET_NAME_IF_EXISTS:PkgConfig::httplib>)
# Asio 1.22 picks its allocator by what was included before it, so files would free each other's memory wrongly.
target_compile_definitions(glrelay-server PRIVATE GLRELAY_VERSION="${PROJECT_VERSION}" ASIO_DISABLE_STD_ALIGNED_ALLOC)
# The server process only moves messages about. Its templates take long to optimize further, and gain nothing from it.
target_compile_options(glrelay-server PRIVATE -O1)

file(GLOB sources CONFIGURE_DEPENDS worker/sandbox/*.cpp)
add_library(glrelay_sandbox STATIC ${sources})
target_link_libraries(glrelay_sandbox PUBLIC server_headers proto_headers PkgConfig::seccomp)
add_executable(glrelay-worker worker/main.cpp worker/start_driver.cpp)
target_link_libraries(glrelay-worker PRIVATE glrelay_sandbox glrelay_render_core)

if(GLRELAY_PORTABLE)
  # The host's driver has to get the host's own C++ run-time, whichever that is.
  target_link_options(glrelay-worker PRIVATE -static-libstdc++ -static-libgcc LINKER:--exclude-libs,ALL)
endif()
set_target_properties(glrelay-server glrelay-worker PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PRIVATE_DIR})
add_dependencies(glrelay-server glrelay-worker)
compile_by_folder(glrelay-server glrelay_sandbox)
