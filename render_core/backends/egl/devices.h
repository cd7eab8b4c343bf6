// The devices that EGL offers, and the variables by which users steer programs to one of them.
#pragma once

#include <vector>

#include "render_core/backends/egl/egl_library.h"

namespace glrelay::render {

struct EglDevice {
  EGLenum platform = EGL_PLATFORM_SURFACELESS_MESA;
  void* handle = nullptr;
  // Each is empty where it is not known. As DRI_PRIME writes them: "pci-0000_01_00_0" and "1002:73bf".
  std::string node = {};
  std::string pci_address = {};
  std::string pci_ids = {};
  // It is one of NVIDIA's, and so CUDA_VISIBLE_DEVICES counts for it.
  bool knows_cuda = false;
};

struct EglDevices {
  // Each once, though two vendors may list it, and without those that CUDA_VISIBLE_DEVICES hides.
  std::vector<EglDevice> gpus;
  EglDevice software;
};

EglDevices list_devices(const EglLibrary& egl);

// Their numbers, with the one that DRI_PRIME names first. None under LIBGL_ALWAYS_SOFTWARE.
std::vector<size_t> gpus_to_try(const std::vector<EglDevice>& gpus);

}  // namespace glrelay::render
