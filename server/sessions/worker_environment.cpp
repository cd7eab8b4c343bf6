#include "server/sessions/worker_environment.h"

#include <unistd.h>
#include <algorithm>
#include <map>
#include <sstream>

#include "os/variables.h"
#include "proto/driver_variables.h"

namespace glrelay::server {
namespace {

// clang-format off
constexpr std::string_view kPrefixes[] = {
    "LD_LIBRARY_PATH=", "TMPDIR=", "GLIBC_TUNABLES=", "GLRELAY_FRAMES_ON=", "ASAN_", "UBSAN_", "TSAN_",
    // Mesa, its drivers, and the options of its drirc files.
    "MESA_", "EGL_LOG_LEVEL=", "LIBGL_", "GALLIUM_", "DRI_PRIME=", "DRIRC_CONFIGDIR=",
    "LP_", "GALLIVM_", "SOFTPIPE_", "ZINK_", "AMD_DEBUG=", "R600_DEBUG=", "RADV_", "INTEL_DEBUG=", "NOUVEAU_", "NVK_",
    "mesa_", "radeonsi_", "allow_", "force_", "glsl_", "reuse_gl_names=",
    // libglvnd, Vulkan's loader, and NVIDIA's driver.
    "__EGL_", "VK_", "__GL_", "__NV_", "CUDA_VISIBLE_DEVICES=", "CUDA_DEVICE_ORDER="};
// clang-format on

// Each holds unless the operator has set it.
constexpr std::string_view kDefaults[] = {
    // Where Mesa does not hand out zeros by itself.
    "radeonsi_zerovram=true",
    // A worker is already a thread beside the program's, and its many queries would each wait for Mesa's.
    "mesa_glthread=false",
    // Some work-arounds turn Mesa's checks off, which render_core relies on.
    "mesa_no_error=false",
    // The client uses no name twice. If the driver does, a deleted object that another context still has
    // bound is reported under a new object's name.
    "reuse_gl_names=0",
    // No client may leave shaders for the next.
    "__GL_SHADER_DISK_CACHE=0",
    // A frame spans a thousand ordinary pages, and rasterizing, reading and comparing it each walk through all.
    "GLIBC_TUNABLES=glibc.malloc.hugetlb=1",
    // Mesa's Vulkan layer for choosing a device looks for a display, and complains that there is none.
    "NODEVICE_SELECT=1"};

// Under "glrelay run", libglvnd has been pointed at glrelay itself.
bool names_our_vendor(std::string_view variable) {
  return variable.starts_with("__EGL_VENDOR_LIBRARY_FILENAMES=") &&
         variable.ends_with("/glrelay/egl_vendor.json");
}

// There, the loader would also find glrelay's own libOSMesa.
std::string without_our_osmesa(std::string_view variable) {
  constexpr std::string_view kName = "LD_LIBRARY_PATH=";
  if (!variable.starts_with(kName)) return std::string(variable);
  std::string kept;
  std::istringstream folders{std::string(variable.substr(kName.size()))};
  for (std::string folder; std::getline(folders, folder, ':');) {
    if (!folder.ends_with("/glrelay/osmesa")) kept += ":" + folder;
  }
  return std::string(kName) + kept.erase(0, 1);
}

}  // namespace

std::vector<std::string> session_variables(const v1::Hello& hello) {
  std::map<std::string, std::string> by_name;
  for (const std::string& setting : hello.variables()) {
    if (proto::is_session_variable(setting)) by_name[setting.substr(0, setting.find('='))] = setting;
  }
  std::vector<std::string> own;
  for (const auto& [name, setting] : by_name) {
    if (setting != name + "=" + os::variable(name.c_str())) own.push_back(setting);
  }
  return own;
}

std::vector<std::string> worker_environment(std::vector<std::string> kept) {
  const auto add = [&](std::string_view setting) {
    const std::string_view name = setting.substr(0, setting.find('=') + 1);
    if (std::ranges::none_of(kept, [&](const std::string& variable) { return variable.starts_with(name); }))
      kept.emplace_back(setting);
  };
  for (char** entry = environ; *entry != nullptr; ++entry) {
    const std::string_view variable = *entry;
    const auto matches = [&](std::string_view prefix) { return variable.starts_with(prefix); };
    if (std::ranges::any_of(kPrefixes, matches) && !names_our_vendor(variable))
      add(without_our_osmesa(variable));
  }
  std::ranges::for_each(kDefaults, add);
  return kept;
}

}  // namespace glrelay::server
