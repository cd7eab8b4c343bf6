#include "render_core/backends/egl/devices.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <filesystem>
#include <fstream>
#include <numeric>
#include <span>
#include <sstream>

#include "os/variables.h"

namespace glrelay::render {
namespace {

namespace fs = std::filesystem;

// Newer than the headers that this may be built with.
constexpr EGLint kRenderNodeFile = 0x3377;

using os::variable;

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

// As nvidia-smi writes it, or empty.
std::string uuid_of(const EglLibrary& egl, const EglDevice& gpu) {
  const auto query = egl.extension<PFNEGLQUERYDEVICEBINARYEXTPROC>("eglQueryDeviceBinaryEXT");
  std::array<uint8_t, 16> bytes{};
  EGLint size = 0;
  if (query == nullptr || query(gpu.handle, EGL_DEVICE_UUID_EXT, bytes.size(), bytes.data(), &size) != EGL_TRUE)
    return "";
  std::string text = "GPU";
  for (size_t at = 0; at < bytes.size(); ++at) {
    if (at == 0 || (at % 2 == 0 && at >= 4 && at <= 10)) text += '-';
    text += {"0123456789abcdef"[bytes.at(at) >> 4], "0123456789abcdef"[bytes.at(at) & 15]};
  }
  return text;
}

// Reads the variable as CUDA does: numbers in the order of the bus, or starts of UUIDs, up to the first that
// names no GPU.
std::vector<EglDevice> named_gpus(const EglLibrary& egl, std::vector<EglDevice> gpus) {
  std::erase_if(gpus, [](const EglDevice& gpu) { return !gpu.knows_cuda; });
  std::ranges::stable_sort(gpus, {}, &EglDevice::pci_address);
  std::vector<EglDevice> named;
  std::istringstream list(variable("CUDA_VISIBLE_DEVICES"));
  for (std::string entry; std::getline(list >> std::ws, entry, ',');) {
    size_t number =
        std::ranges::find_if(gpus,
                             [&](const EglDevice& gpu) {
                               return entry.starts_with("GPU-") && uuid_of(egl, gpu).starts_with(entry);
                             }) -
        gpus.begin();
    std::from_chars(entry.data(), entry.data() + entry.size(), number);
    if (number >= gpus.size()) break;
    named.push_back(gpus[number]);
  }
  return named;
}

// NVIDIA's EGL lists every GPU, but gives a CUDA number only for those that CUDA may see. It gives none at all
// where CUDA is not installed or does not start, and a job must not take another's GPU then either.
void drop_hidden_from_cuda(const EglLibrary& egl, std::vector<EglDevice>& gpus) {
  const auto query = egl.extension<PFNEGLQUERYDEVICEATTRIBEXTPROC>("eglQueryDeviceAttribEXT");
  if (query == nullptr || std::getenv("CUDA_VISIBLE_DEVICES") == nullptr) return;
  std::vector<EglDevice> visible;
  std::ranges::copy_if(gpus, std::back_inserter(visible), [&](const EglDevice& gpu) {
    EGLAttrib number = 0;
    return gpu.knows_cuda && query(gpu.handle, EGL_CUDA_DEVICE_NV, &number) == EGL_TRUE;
  });
  if (visible.empty()) visible = named_gpus(egl, gpus);
  std::erase_if(gpus, [&](const EglDevice& gpu) {
    return visible.empty() ? gpu.knows_cuda : std::ranges::count(visible, gpu.handle, &EglDevice::handle) == 0;
  });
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
    device.knows_cuda = has_word(extensions, "EGL_NV_device_cuda");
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
