generate_from_registry(numbering tests tests/strict_numbering.cpp)
find_library(GLRELAY_SYSTEM_EGL libEGL.so.1 REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_library(strict_egl SHARED ${sources} ${numbering})
target_link_libraries(strict_egl PRIVATE tests_headers glrelay_render_core Threads::Threads)
target_compile_definitions(strict_egl PRIVATE SYSTEM_EGL="${GLRELAY_SYSTEM_EGL}")
target_compile_options(strict_egl PRIVATE -O0)
set_target_properties(strict_egl PROPERTIES OUTPUT_NAME EGL SOVERSION 1 LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/strict)
