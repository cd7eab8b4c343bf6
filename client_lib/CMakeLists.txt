folder_headers(client_lib)
system_library(grpc grpc++)
system_library(x11 x11 x11-xcb xcb xcb-shm)
generate_from_registry(entry_points client_lib client_lib/gl/entry_points.h client_lib/gl/entry_points.cpp
  client_lib/rules/rules.cpp)
generate_from_registry(public_gl public glrelay/gl.h)

# A library that lives in someone else's process: it exports `symbols` and nothing else, and is never unloaded,
# since threads and X hooks point into it.
function(guest_library name symbols)
  set(script ${CMAKE_CURRENT_BINARY_DIR}/${name}.map)
  file(CONFIGURE OUTPUT ${script} CONTENT "{ global: ${symbols}; local: *; };\n")
  target_link_options(${name} PRIVATE LINKER:--version-script=${script} LINKER:-z,nodelete)
  set_target_properties(${name} PROPERTIES INSTALL_RPATH $ORIGIN)
endfunction()

add_library(glrelay_api INTERFACE)
target_include_directories(glrelay_api INTERFACE include)

# The way to a server, which the glrelay command also uses to replay a recording.
file(GLOB sources CONFIGURE_DEPENDS link/*.cpp replay/*.cpp stats/*.cpp)
add_library(glrelay_link STATIC ${sources} transport/endpoint.cpp)
target_link_libraries(glrelay_link PUBLIC client_lib_headers glrelay_api glrelay_frames glrelay_recording Threads::Threads)
add_library(glrelay_transports OBJECT transport/load_transport.cpp transport/bridged_transport.cpp)
target_link_libraries(glrelay_transports PUBLIC glrelay_link)

# All of the library but its transports, for which the fuzzer has its own.
file(GLOB sources CONFIGURE_DEPENDS api/*.cpp context/*.cpp draws/*.cpp gl/*.cpp mirror/*.cpp model/*.cpp
  rules/*.cpp stream/*.cpp)
add_library(glrelay_client OBJECT ${sources} ${entry_points} ${public_gl})
target_include_directories(glrelay_client PUBLIC ${PROJECT_BINARY_DIR}/generated/public)
target_link_libraries(glrelay_client PUBLIC glrelay_link glrelay_png)

add_library(glrelay SHARED)
target_include_directories(glrelay PUBLIC
  "$<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include;${PROJECT_BINARY_DIR}/generated/public>"
  $<INSTALL_INTERFACE:include>)
target_compile_features(glrelay PUBLIC cxx_std_20)
add_library(glrelay::glrelay ALIAS glrelay)
target_link_libraries(glrelay PRIVATE glrelay_client glrelay_transports)
set_target_properties(glrelay PROPERTIES SOVERSION 0)
guest_library(glrelay "_ZN7glrelay*; _ZT?N7glrelay*")

add_library(glrelay_grpc SHARED transport/grpc_transport.cpp transport/resolve.cpp)
target_link_libraries(glrelay_grpc PRIVATE client_lib_headers proto_headers PkgConfig::grpc)
guest_library(glrelay_grpc glrelay_open_transport)
add_executable(glrelay-bridge transport/bridge_main.cpp)
target_link_libraries(glrelay-bridge PRIVATE client_lib_headers proto_headers glrelay_grpc Threads::Threads)
set_target_properties(glrelay-bridge PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PRIVATE_DIR} INSTALL_RPATH $ORIGIN)
add_dependencies(glrelay glrelay-bridge)

add_library(glrelay_glx_shim MODULE shim/glx_shim.cpp)
target_compile_options(glrelay_glx_shim PRIVATE -O2 -fno-sanitize=all)
target_link_options(glrelay_glx_shim PRIVATE -fno-sanitize=all)

file(GLOB sources CONFIGURE_DEPENDS windows/x11/*.cpp)
add_library(glrelay_x11 STATIC ${sources})
target_link_libraries(glrelay_x11 PUBLIC glrelay client_lib_headers os_headers PkgConfig::x11)

foreach(api glx egl)
  string(TOUPPER ${api} upper)
  file(GLOB sources CONFIGURE_DEPENDS ${api}/*.cpp)
  add_library(${upper}_glrelay SHARED ${sources})
  target_link_libraries(${upper}_glrelay PRIVATE glrelay_x11)
  set_target_properties(${upper}_glrelay PROPERTIES SOVERSION 0)
  guest_library(${upper}_glrelay __${api}_Main)
endforeach()
configure_file(egl/egl_vendor.json ${PRIVATE_DIR}/egl_vendor.json COPYONLY)
