// Finds out what a new context offers.
#include <sstream>

#include "proto/command_table.h"
#include "proto/sizes/value_counts.h"
#include "proto/wire/state_snapshot.h"
#include "render_core/driver/context_description.h"
#include "render_core/driver/driver_context.h"

namespace glrelay::render {
namespace {

std::string text(const GLubyte* string) {
  return string != nullptr ? reinterpret_cast<const char*>(string) : "";
}

std::vector<std::string> driver_extensions(bool indexed) {
  std::vector<std::string> names;
  if (indexed) {
    for (GLuint i = 0; i < DriverContext::integer(GL_NUM_EXTENSIONS); ++i)
      names.push_back(text(gl.GetStringi(GL_EXTENSIONS, i)));
    return names;
  }
  std::istringstream words(text(gl.GetString(GL_EXTENSIONS)));
  for (std::string word; words >> word;) names.push_back(word);
  return names;
}

// A driver may answer a query that the context's API lacks, so the API comes from what it says of itself.
Api find_api(const ContextRequest& request, const std::string& version) {
  if (request.api == Api::kGles) return Api::kGles;
  // No version of OpenGL has two digits in a number, so the texts compare as the versions do.
  if (version < "3.0") return Api::kCompatibility;
  if ((DriverContext::integer(GL_CONTEXT_FLAGS) & GL_CONTEXT_FLAG_FORWARD_COMPATIBLE_BIT) != 0)
    return Api::kCore;
  if (version >= "3.2")
    return (DriverContext::integer(GL_CONTEXT_PROFILE_MASK) & GL_CONTEXT_CORE_PROFILE_BIT) != 0
               ? Api::kCore
               : Api::kCompatibility;
  return version < "3.1" || std::ranges::count(driver_extensions(true), "GL_ARB_compatibility") != 0
             ? Api::kCompatibility
             : Api::kCore;
}

std::unordered_set<GLenum> find_known_state(Api api, bool gles1) {
  std::vector<GLenum> names = {GL_PRIMITIVE_RESTART,
                               GL_PRIMITIVE_RESTART_FIXED_INDEX,
                               GL_VERTEX_ARRAY_BINDING,
                               GL_CURRENT_PROGRAM,
                               GL_PROGRAM_PIPELINE_BINDING,
                               GL_MAX_VERTEX_ATTRIBS,
                               GL_MAX_VERTEX_ATTRIB_BINDINGS,
                               GL_NUM_EXTENSIONS,
                               GL_DRAW_FRAMEBUFFER_BINDING,
                               GL_READ_FRAMEBUFFER_BINDING,
                               GL_CONTEXT_RELEASE_BEHAVIOR,
                               GL_DRAW_BUFFER0,
                               GL_READ_BUFFER,
                               GL_RASTERIZER_DISCARD,
                               GL_NUM_WINDOW_RECTANGLES_EXT,
                               GL_DEPTH_BOUNDS_TEST_EXT,
                               GL_PACK_INVERT_MESA,
                               kPackReverseRowOrder};
  const bool has_fixed_function = api == Api::kCompatibility || gles1;
  if (has_fixed_function)
    names.insert(names.end(), {GL_CLIENT_ACTIVE_TEXTURE, GL_MAX_TEXTURE_COORDS, GL_MAX_TEXTURE_UNITS,
                               GL_FRAGMENT_PROGRAM_ARB, GL_FRAGMENT_SHADER_ATI});
  for (const auto& field : proto::kPixelStoreFields) names.insert(names.end(), {field.pack, field.unpack});
  for (const auto& target : proto::kBufferTargets) names.push_back(target.binding);

  std::unordered_set<GLenum> known;
  std::array<GLint, 4> values{};
  for (const GLenum name : names) {
    gl.GetIntegerv(name, values.data());
    if (gl.GetError() == GL_NO_ERROR) known.insert(name);
  }
  // Mesa answers glGet for some arrays that OpenGL ES 1 lacks, and with its own thread on, glIsEnabled for
  // others.
  const auto add_if_enableable = [&](GLenum capability, GLenum name) {
    if (!has_fixed_function) return;
    gl.IsEnabled(capability);
    gl.GetIntegerv(name, values.data());
    if (gl.GetError() == GL_NO_ERROR) known.insert(name);
  };
  add_if_enableable(GL_PRIMITIVE_RESTART_NV, GL_PRIMITIVE_RESTART_NV);
  for (uint32_t slot = 0; slot <= proto::kTexCoord0; ++slot)
    add_if_enableable(proto::array_tokens(slot).array, proto::array_tokens(slot).stride);
  if (gles1) return known;
  for (const GLenum name :
       {GL_VERTEX_ATTRIB_ARRAY_INTEGER, GL_VERTEX_ATTRIB_ARRAY_LONG, GL_VERTEX_ATTRIB_ARRAY_DIVISOR}) {
    gl.GetVertexAttribiv(1, name, values.data());
    if (gl.GetError() == GL_NO_ERROR) known.insert(name);
  }
  return known;
}

}  // namespace

ContextDescription describe_current_context(const ContextRequest& request) {
  if (request.debug) gl.Disable(GL_DEBUG_OUTPUT);
  ContextDescription about;
  const DriverIdentity driver = DriverIdentity::current();
  std::tie(about.vendor, about.renderer, about.version) =
      std::tie(driver.vendor, driver.renderer, driver.version);
  about.quirks = driver.quirks;
  about.api = find_api(request, about.version);
  about.known_state = find_known_state(about.api, about.api == Api::kGles && request.major == 1);
  // With its own thread on, Mesa 22 answers 0 for the matrix mode until it has been set.
  if (about.known_state.contains(GL_VERTEX_ARRAY_STRIDE)) gl.MatrixMode(GL_MODELVIEW);
  const auto number = [&](GLenum name) {
    return about.known_state.contains(name) ? DriverContext::integer(name) : 0;
  };

  about.vertex_attribs = std::min<uint32_t>(number(GL_MAX_VERTEX_ATTRIBS), proto::kSlotCount - proto::kAttrib0);
  if (about.known_state.contains(GL_TEXTURE_COORD_ARRAY_STRIDE)) {
    about.texture_coords =
        std::min<uint32_t>(std::max(number(GL_MAX_TEXTURE_COORDS), number(GL_MAX_TEXTURE_UNITS)),
                           proto::kAttrib0 - proto::kTexCoord0);
  }

  for (const GLenum name : proto::constant_names()) {
    if (proto::value_count(name) != 1) continue;
    std::array<GLint, 16> values{};
    gl.GetIntegerv(name, values.data());
    if (gl.GetError() == GL_NO_ERROR) about.constants.emplace_back(name, values[0]);
  }

  // The plain string is in the order that old programs with short buffers need, so it is preferred.
  about.extensions = driver_extensions(about.api == Api::kCore);
  about.has_named_framebuffers = std::ranges::count(about.extensions, "GL_ARB_direct_state_access") != 0;
  const std::vector<std::string> supplied = {"GL_ATI_element_array", "GL_ATI_vertex_array_object",
                                             "GL_MESAX_array_element_base"};
  std::erase_if(about.extensions, [&](const std::string& name) {
    return !proto::is_relayed_extension(name) || std::ranges::count(supplied, name) != 0;
  });
  if (about.api == Api::kCompatibility)
    about.extensions.insert(about.extensions.end(), supplied.begin(), supplied.end());

  if (request.debug) gl.Enable(GL_DEBUG_OUTPUT);
  gl.GetError();
  return about;
}

}  // namespace glrelay::render
