folder_headers(client_lib)
generate_from_registry(entry_points client_lib client_lib/gl/entry_points.h client_lib/gl/entry_points.cpp
  client_lib/answers/rules/rules.cpp)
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
file(GLOB_RECURSE sources CONFIGURE_DEPENDS link/*.cpp api/replay/*.cpp)
list(FILTER sources EXCLUDE REGEX bridged_transport)
add_library(glrelay_link STATIC ${sources})
target_link_libraries(glrelay_link PUBLIC client_lib_headers glrelay_api glrelay_frames glrelay_recording Threads::Threads)
# The bridge takes only this file.
set_source_files_properties(link/transport/gate.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
add_library(glrelay_transport OBJECT link/transport/bridged_transport.cpp)
target_link_libraries(glrelay_transport PUBLIC glrelay_link)

# All of the library but its fronts, and its transport, for which the fuzzer has its own.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS api/*.cpp gl/*.cpp answers/*.cpp memory/*.cpp)
list(FILTER sources EXCLUDE REGEX /api/replay/)
add_library(glrelay_client OBJECT ${sources} ${entry_points} ${public_gl})
target_include_directories(glrelay_client PUBLIC ${PROJECT_BINARY_DIR}/generated/public)
target_link_libraries(glrelay_client PUBLIC glrelay_link glrelay_png)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS fronts/glx/*.cpp fronts/egl/*.cpp fronts/osmesa/*.cpp fronts/windows/*.cpp)
add_library(glrelay_fronts OBJECT ${sources})
target_link_libraries(glrelay_fronts PRIVATE glrelay_client)

# The same code is linked twice. libglrelay is for the C++ API, and so shares the program's C++ run-time.
add_library(glrelay SHARED)
target_include_directories(glrelay PUBLIC
  "$<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include;${PROJECT_BINARY_DIR}/generated/public>"
  $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_compile_features(glrelay PUBLIC cxx_std_20)
add_library(glrelay::glrelay ALIAS glrelay)
target_link_libraries(glrelay PRIVATE glrelay_client glrelay_transport glrelay_fronts)
set_target_properties(glrelay PROPERTIES SOVERSION 1)
guest_library(glrelay "_ZN7glrelay*; _ZT?N7glrelay*; glrelay_*_main")

# libglrelay_driver is for unmodified programs, which may bring any libstdc++, and so has its own.
add_library(glrelay_driver MODULE)
target_link_libraries(glrelay_driver PRIVATE glrelay_client glrelay_transport glrelay_fronts)
guest_library(glrelay_driver "glrelay_*_main")
if(NOT GLRELAY_SANITIZE)
  target_link_options(glrelay_driver PRIVATE -static-libstdc++)
endif()

# For the bridge and the glrelay command. A program's own process must not get OpenSSL.
file(GLOB sources CONFIGURE_DEPENDS ways/*.cpp)
add_library(glrelay_ways STATIC ${sources})
target_link_libraries(glrelay_ways PUBLIC glrelay_link PkgConfig::tls)

file(GLOB sources CONFIGURE_DEPENDS bridge/*.cpp)
add_executable(glrelay-bridge ${sources})
target_link_libraries(glrelay-bridge PRIVATE glrelay_ways glrelay_private_server glrelay_video PkgConfig::grpc)
set_target_properties(glrelay-bridge PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PRIVATE_DIR})
add_dependencies(glrelay glrelay-bridge)
# Not the fronts, since Xlib's macros would reach files that do not expect them.
compile_by_folder(glrelay_link glrelay_client glrelay-bridge)

foreach(api glx egl)
  string(TOUPPER ${api} upper)
  shim_library(${upper}_glrelay fronts/shim/vendor.cpp)
  target_compile_definitions(${upper}_glrelay PRIVATE GLRELAY_VENDOR_MAIN=__${api}_Main GLRELAY_DRIVER_MAIN="glrelay_${api}_main"
    GLRELAY_SONAME="$<TARGET_SONAME_FILE_NAME:glrelay>")
  set_target_properties(${upper}_glrelay PROPERTIES SOVERSION 0)
  guest_library(${upper}_glrelay __${api}_Main)
  add_dependencies(${upper}_glrelay glrelay_driver)
endforeach()
configure_file(fronts/egl/egl_vendor.json ${PRIVATE_DIR}/egl_vendor.json COPYONLY)

# It has a folder of its own, which only the program searches: a server may need Mesa's library of this name.
generate_from_registry(osmesa_exports client_lib client_lib/fronts/shim/osmesa.cpp)
shim_library(OSMesa ${osmesa_exports})
target_link_libraries(OSMesa PRIVATE proto_headers)
target_compile_definitions(OSMesa PRIVATE GLRELAY_SONAME="$<TARGET_SONAME_FILE_NAME:glrelay>")
target_compile_options(OSMesa PRIVATE -g0)
set_target_properties(OSMesa PROPERTIES SOVERSION 8 LIBRARY_OUTPUT_DIRECTORY ${PRIVATE_DIR}/osmesa)
guest_library(OSMesa "OSMesa*; gl*")
add_dependencies(OSMesa glrelay_driver)
# Older programs link the first. PyOpenGL 3.1.0 opens the second if the system has no such library.
set(OSMESA_LINKS ${PRIVATE_DIR}/osmesa/libOSMesa.so.6 ${PRIVATE_DIR}/osmesa/OSMesa CACHE INTERNAL "")
file(MAKE_DIRECTORY ${PRIVATE_DIR}/osmesa)
foreach(link ${OSMESA_LINKS})
  file(CREATE_LINK libOSMesa.so.8 ${link} SYMBOLIC)
endforeach()

shim_library(glrelay_glx_shim fronts/shim/glx_shim.cpp fronts/shim/glx_through_xcb.cpp)
target_include_directories(glrelay_glx_shim PRIVATE ${window_systems_INCLUDE_DIRS})
# It brings both vendor libraries with it, so libglvnd finds them whatever LD_LIBRARY_PATH has become.
shim_library(glrelay_preload fronts/shim/signal_handlers.cpp fronts/shim/local_renderer.cpp
  fronts/shim/window_requests.cpp fronts/shim/newest_display.cpp fronts/shim/missing_display.cpp)
target_include_directories(glrelay_preload PRIVATE ${window_systems_INCLUDE_DIRS})
target_link_libraries(glrelay_preload PRIVATE -Wl,--push-state,--no-as-needed GLX_glrelay EGL_glrelay -Wl,--pop-state)
guest_library(glrelay_preload "getenv; sigaction; signal; __sysv_signal; xcb_*; wl_*; glrelay_*")
# Unlike a RUNPATH, this comes before LD_LIBRARY_PATH, which may lead to another copy of glrelay.
target_link_options(glrelay_preload PRIVATE LINKER:--disable-new-dtags)
set_target_properties(glrelay_preload PROPERTIES INSTALL_RPATH $ORIGIN BUILD_WITH_INSTALL_RPATH ON)
