// The variables of Mesa's that a program may set for its own session. They only change what the driver offers
// and what its compiler accepts. None names a file, turns a check off, or takes more of the machine.
#pragma once

#include <algorithm>
#include <cctype>
#include <string_view>

namespace glrelay::proto {

// clang-format off
inline constexpr std::string_view kSessionVariables[] = {
    "MESA_GL_VERSION_OVERRIDE", "MESA_GLES_VERSION_OVERRIDE", "MESA_GLSL_VERSION_OVERRIDE", "MESA_EXTENSION_OVERRIDE",
    "MESA_EXTENSION_MAX_YEAR", "allow_glsl_builtin_const_expression", "allow_glsl_builtin_variable_redeclaration",
    "allow_glsl_compat_shaders", "allow_glsl_extension_directive_midshader", "allow_glsl_relaxed_es",
    "allow_higher_compat_version", "force_compat_profile", "force_compat_shaders", "force_gl_vendor",
    "force_glsl_extensions_warn", "force_glsl_version", "glsl_zero_init"};
// clang-format on

// For NAME=value.
inline bool is_session_variable(std::string_view setting) {
  const size_t equals = setting.find('=');
  const auto is_plain = [](unsigned char letter) {
    return std::isalnum(letter) != 0 ||
           std::string_view("_.+- ").find(static_cast<char>(letter)) != std::string_view::npos;
  };
  return equals != std::string_view::npos && setting.size() <= 2048 &&
         std::ranges::count(kSessionVariables, setting.substr(0, equals)) != 0 &&
         std::ranges::all_of(setting.substr(equals + 1), is_plain);
}

}  // namespace glrelay::proto
