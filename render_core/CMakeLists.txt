folder_headers(render_core)
generate_from_registry(decoders render_core render_core/backends/functions.h render_core/backends/functions.cpp
  render_core/gl/handlers.h render_core/commands/decoders.cpp render_core/effects/effect_of.h)

# The drivers are opened at run time, so nothing here links one.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
if(GLRELAY_OSMESA)
  set_source_files_properties(backends/backend.cpp PROPERTIES COMPILE_DEFINITIONS GLRELAY_HAS_OSMESA)
else()
  list(FILTER sources EXCLUDE REGEX osmesa_backend)
endif()
add_library(glrelay_render_core STATIC ${sources} ${decoders})
target_link_libraries(glrelay_render_core PUBLIC render_core_headers glrelay_encoding)
compile_by_folder(glrelay_render_core)
if(GLRELAY_FUZZ)
  # A fuzzer would spend a third of its time on the way to this file's limit.
  set_source_files_properties(driver/list_effects.cpp PROPERTIES COMPILE_DEFINITIONS FUZZING_BUILD_MODE_UNSAFE_FOR_PRODUCTION)
endif()
