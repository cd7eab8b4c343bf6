folder_headers(client_lib)
system_library(grpc grpc++)
# Only the headers of these are used. Each library is loaded when a program needs it.
system_library(window_systems x11 x11-xcb xcb xcb-shm xcb-damage xcb-xtest wayland-client wayland-egl-backend)
generate_from_registry(entry_points client_lib client_lib/gl/entry_points.h client_lib/gl/entry_points.cpp
  client_lib/rules/rules.cpp)
generate_from_registry(public_gl public glrelay/gl.h)

# A library that lives in someone else's process: it exports `symbols` and nothing else, and is never unloaded,
# since threads and X hooks point into it.
function(guest_library name symbols)
  set(script ${CMAKE_CURRENT_BINARY_DIR}/${name}.map)
  file(CONFIGURE OUTPUT ${script} CONTENT "{ global: ${symbols}; local: *; };\n")
  target_link_options(${name} PRIVATE LINKER:--version-script=${script} LINKER:-z,nodelete)
endfunction()

# One that is loaded into every process of a program, and needs nothing but libc.
function(shim_library name)
  add_library(${name} SHARED ${ARGN})
  target_link_libraries(${name} PRIVATE client_lib_headers os_headers)
  target_compile_options(${name} PRIVATE -O2 -fno-sanitize=all -fno-exceptions)
  target_link_options(${name} PRIVATE -fno-sanitize=all)
endfunction()

add_library(glrelay_api INTERFACE)
target_include_directories(glrelay_api INTERFACE include ${window_systems_INCLUDE_DIRS})

# The way to a server, which the glrelay command also uses to replay a recording.
file(GLOB sources CONFIGURE_DEPENDS guest/*.cpp link/*.cpp replay/*.cpp saving/*.cpp stats/*.cpp)
add_library(glrelay_link STATIC ${sources} transport/endpoint.cpp)
target_link_libraries(glrelay_link PUBLIC client_lib_headers glrelay_api glrelay_frames glrelay_recording Threads::Threads)
add_library(glrelay_transport OBJECT transport/bridged_transport.cpp)
target_link_libraries(glrelay_transport PUBLIC glrelay_link)

# All of the library but its fronts, and its transport, for which the fuzzer has its own.
file(GLOB sources CONFIGURE_DEPENDS api/*.cpp context/*.cpp draws/*.cpp given/*.cpp gl/*.cpp mirror/*.cpp
  model/*.cpp rules/*.cpp stream/*.cpp)
add_library(glrelay_client OBJECT ${sources} ${entry_points} ${public_gl})
target_include_directories(glrelay_client PUBLIC ${PROJECT_BINARY_DIR}/generated/public)
target_link_libraries(glrelay_client PUBLIC glrelay_link glrelay_png)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS glx/*.cpp egl/*.cpp windows/*.cpp)
add_library(glrelay_fronts OBJECT ${sources})
target_link_libraries(glrelay_fronts PRIVATE glrelay_client)

# The same code is linked twice. libglrelay is for the C++ API, and so shares the program's C++ run-time.
add_library(glrelay SHARED)
target_include_directories(glrelay PUBLIC
  "$<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include;${PROJECT_BINARY_DIR}/generated/public>"
  $<INSTALL_INTERFACE:include>)
target_compile_features(glrelay PUBLIC cxx_std_20)
add_library(glrelay::glrelay ALIAS glrelay)
target_link_libraries(glrelay PRIVATE glrelay_client glrelay_transport glrelay_fronts)
set_target_properties(glrelay PROPERTIES SOVERSION 0)
guest_library(glrelay "_ZN7glrelay*; _ZT?N7glrelay*; glrelay_*_main")

# libglrelay_driver is for unmodified programs, which may bring any libstdc++, and so has its own.
add_library(glrelay_driver MODULE)
target_link_libraries(glrelay_driver PRIVATE glrelay_client glrelay_transport glrelay_fronts)
guest_library(glrelay_driver "glrelay_*_main")
if(NOT GLRELAY_SANITIZE)
  target_link_options(glrelay_driver PRIVATE -static-libstdc++)
endif()

file(GLOB sources CONFIGURE_DEPENDS bridge/*.cpp)
add_executable(glrelay-bridge ${sources})
target_link_libraries(glrelay-bridge PRIVATE client_lib_headers glrelay_recording glrelay_video PkgConfig::grpc Threads::Threads)
set_target_properties(glrelay-bridge PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PRIVATE_DIR})
add_dependencies(glrelay glrelay-bridge)
# Not the fronts, since Xlib's macros would reach files that do not expect them.
compile_by_folder(glrelay_link glrelay_client glrelay-bridge)

foreach(api glx egl)
  string(TOUPPER ${api} upper)
  shim_library(${upper}_glrelay shim/vendor.cpp)
  target_compile_definitions(${upper}_glrelay PRIVATE GLRELAY_VENDOR_MAIN=__${api}_Main GLRELAY_DRIVER_MAIN="glrelay_${api}_main")
  set_target_properties(${upper}_glrelay PROPERTIES SOVERSION 0)
  guest_library(${upper}_glrelay __${api}_Main)
  add_dependencies(${upper}_glrelay glrelay_driver)
endforeach()
configure_file(egl/egl_vendor.json ${PRIVATE_DIR}/egl_vendor.json COPYONLY)

shim_library(glrelay_glx_shim shim/glx_shim.cpp)
# It brings both vendor libraries with it, so libglvnd finds them whatever LD_LIBRARY_PATH has become.
shim_library(glrelay_preload shim/signal_handlers.cpp shim/local_renderer.cpp shim/window_requests.cpp)
target_include_directories(glrelay_preload PRIVATE ${window_systems_INCLUDE_DIRS})
target_link_libraries(glrelay_preload PRIVATE -Wl,--push-state,--no-as-needed GLX_glrelay EGL_glrelay -Wl,--pop-state)
guest_library(glrelay_preload "sigaction; signal; __sysv_signal; xcb_*; wl_*; glrelay_*")
# Unlike a RUNPATH, this comes before LD_LIBRARY_PATH, which may lead to another copy of glrelay.
target_link_options(glrelay_preload PRIVATE LINKER:--disable-new-dtags)
set_target_properties(glrelay_preload PROPERTIES INSTALL_RPATH $ORIGIN BUILD_WITH_INSTALL_RPATH ON)
