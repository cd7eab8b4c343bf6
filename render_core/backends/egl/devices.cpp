#include "render_core/backends/egl/devices.h"

#include <algorithm>
#include <array>
#include <filesystem>
#include <fstream>
#include <numeric>
#include <span>

namespace glrelay::render {
namespace {

namespace fs = std::filesystem;

// Newer than the headers that this may be built with.
constexpr EGLint kRenderNodeFile = 0x3377;

std::string variable(const char* name) {
  const char* value = std::getenv(name);
  return value != nullptr ? value : "";
}

void read_pci_identity(EglDevice& gpu) {
  std::error_code unknown;
  const fs::path folder = fs::canonical("/sys/class/drm" / fs::path(gpu.node).filename() / "device", unknown);
  if (unknown) return;
  gpu.pci_address = "pci-" + folder.filename().string();
  std::ranges::replace_if(
      gpu.pci_address, [](char c) { return c == ':' || c == '.'; }, '_');
  const auto id = [&](const char* name) {
    std::string text;
    std::ifstream(folder / name) >> text;
    return text.starts_with("0x") ? text.substr(2) : text;
  };
  gpu.pci_ids = id("vendor") + ":" + id("device");
}

// NVIDIA's EGL lists every GPU, but gives a CUDA number only for those that CUDA may see. Where CUDA is not
// installed it gives none at all, and then none is hidden.
void drop_hidden_from_cuda(const EglLibrary& egl, std::vector<EglDevice>& gpus) {
  const auto query = egl.extension<PFNEGLQUERYDEVICEATTRIBEXTPROC>("eglQueryDeviceAttribEXT");
  if (query == nullptr || std::getenv("CUDA_VISIBLE_DEVICES") == nullptr) return;
  std::vector<EglDevice> visible;
  std::ranges::copy_if(gpus, std::back_inserter(visible), [&](const EglDevice& gpu) {
    EGLAttrib number = 0;
    return query(gpu.handle, EGL_CUDA_DEVICE_NV, &number) == EGL_TRUE;
  });
  if (!visible.empty()) gpus = std::move(visible);
}

}  // namespace

EglDevices list_devices(const EglLibrary& egl) {
  const auto query_devices = egl.extension<PFNEGLQUERYDEVICESEXTPROC>("eglQueryDevicesEXT");
  const auto query_string = egl.extension<PFNEGLQUERYDEVICESTRINGEXTPROC>("eglQueryDeviceStringEXT");
  std::array<EGLDeviceEXT, 64> handles{};
  EGLint count = 0;
  if (query_devices != nullptr && query_string != nullptr)
    query_devices(handles.size(), handles.data(), &count);
  EglDevices devices;
  for (EGLDeviceEXT handle : std::span(handles).first(count)) {
    const char* extensions = query_string(handle, EGL_EXTENSIONS);
    EglDevice device{EGL_PLATFORM_DEVICE_EXT, handle};
    if (has_word(extensions, "EGL_MESA_device_software")) {
      devices.software = device;
      continue;
    }
    const char* node = has_word(extensions, "EGL_EXT_device_drm_render_node")
                           ? query_string(handle, kRenderNodeFile)
                           : nullptr;
    if (node == nullptr && has_word(extensions, "EGL_EXT_device_drm"))
      node = query_string(handle, EGL_DRM_DEVICE_FILE_EXT);
    if (node != nullptr) {
      device.node = node;
      read_pci_identity(device);
    }
    const auto is_same = [&](const EglDevice& other) {
      return node != nullptr &&
             (other.node == node || (!other.pci_address.empty() && other.pci_address == device.pci_address));
    };
    if (std::ranges::none_of(devices.gpus, is_same)) devices.gpus.push_back(device);
  }
  drop_hidden_from_cuda(egl, devices.gpus);
  return devices;
}

std::vector<size_t> gpus_to_try(const std::vector<EglDevice>& gpus) {
  if (const std::string software = variable("LIBGL_ALWAYS_SOFTWARE"); software == "1" || software == "true")
    return {};
  std::string prime = variable("DRI_PRIME");
  if (prime.ends_with('!')) prime.pop_back();
  std::vector<size_t> order(gpus.size());
  std::iota(order.begin(), order.end(), 0);
  std::stable_partition(order.begin(), order.end(), [&](size_t number) {
    return !prime.empty() && (prime == std::to_string(number) || prime == gpus[number].pci_address ||
                              prime == gpus[number].pci_ids);
  });
  return order;
}

}  // namespace glrelay::render
