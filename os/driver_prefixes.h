// A driver that is installed outside /usr, as by conda or a cluster's modules, keeps its settings beside the
// folder of its libraries.
#pragma once

#include <dlfcn.h>

#include <filesystem>
#include <vector>

namespace glrelay::os {

// Where the loader searches for this program, apart from its cache: LD_LIBRARY_PATH, the program's own run
// path, and the system's folders.
inline std::vector<std::string> library_folders() {
  void* program = dlopen(nullptr, RTLD_LAZY);
  Dl_serinfo sizes{};
  if (dlinfo(program, RTLD_DI_SERINFOSIZE, &sizes) != 0) return {};
  std::vector<Dl_serinfo> memory(sizes.dls_size / sizeof sizes + 1, sizes);
  if (dlinfo(program, RTLD_DI_SERINFO, memory.data()) != 0) return {};
  std::vector<std::string> folders;
  for (const Dl_serpath* next = memory[0].dls_serpath; sizes.dls_cnt-- > 0; ++next) {
    if (next->dls_name[0] == '/') folders.emplace_back(next->dls_name);
  }
  return folders;
}

// For each of those that is PREFIX/lib, PREFIX/lib64 or PREFIX/lib/ARCHITECTURE.
inline std::vector<std::filesystem::path> driver_prefixes() {
  std::vector<std::filesystem::path> prefixes;
  for (const std::filesystem::path folder : library_folders()) {
    const std::filesystem::path parent = (folder / "..").lexically_normal().parent_path();
    prefixes.push_back(parent.filename() == "lib" ? parent.parent_path() : parent);
  }
  std::erase_if(prefixes, [](const auto& prefix) { return prefix == "/" || prefix == "/usr"; });
  return prefixes;
}

}  // namespace glrelay::os
