folder_headers(cli)

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_executable(glrelay_cli ${sources})
target_link_libraries(glrelay_cli PRIVATE cli_headers glrelay glrelay_transports glrelay_private_server PkgConfig::x11)
target_compile_definitions(glrelay_cli PRIVATE GLRELAY_VERSION="${PROJECT_VERSION}")
set_target_properties(glrelay_cli PROPERTIES OUTPUT_NAME glrelay RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
add_dependencies(glrelay_cli GLX_glrelay EGL_glrelay glrelay_glx_shim glrelay-server)
