folder_headers(cli)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_executable(glrelay_cli ${sources})
target_link_libraries(glrelay_cli PRIVATE cli_headers glrelay glrelay_transport glrelay_fuzzing glrelay_png glrelay_ways
  glrelay_private_server)
target_compile_definitions(glrelay_cli PRIVATE GLRELAY_VERSION="${PROJECT_VERSION}")
set_target_properties(glrelay_cli PROPERTIES OUTPUT_NAME glrelay RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
add_dependencies(glrelay_cli glrelay_preload glrelay_glx_shim OSMesa)
if(GLRELAY_SERVER)
  add_dependencies(glrelay_cli glrelay-server)
endif()
foreach(name page_server.py page.js openbox.xml)
  configure_file(web/${name} ${PRIVATE_DIR}/web/${name} COPYONLY)
endforeach()
compile_by_folder(glrelay_cli)
# Xlib's macros would reach files that do not expect them.
set_source_files_properties(run/program_environment.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
