folder_headers(os)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_library(glrelay_os STATIC ${sources})
target_link_libraries(glrelay_os PUBLIC os_headers)
set_source_files_properties(process.cpp PROPERTIES COMPILE_DEFINITIONS GLRELAY_LIB_FROM_BIN="${LIB_FROM_BIN}")
