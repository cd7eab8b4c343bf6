#include <dlfcn.h>
#include <glrelay/glrelay.h>

#include <filesystem>

#include "client_lib/transport/transport.h"

namespace glrelay::client {
namespace {

std::string library_path() {
  Dl_info self{};
  dladdr(reinterpret_cast<void*>(&library_path), &self);
  return std::filesystem::absolute(self.dli_fname).replace_filename("libglrelay_grpc.so");
}

// Found while loading, before the program can change its working directory.
const std::string& kLibraryPath = *new std::string(library_path());

}  // namespace

TransportPointer open_transport(const TransportOptions& options) {
  void* library = dlopen(kLibraryPath.c_str(), RTLD_LAZY | RTLD_LOCAL | RTLD_NODELETE);
  void* open = library != nullptr ? dlsym(library, "glrelay_open_transport") : nullptr;
  if (open == nullptr) throw Error(std::string("cannot load the transport: ") + dlerror());
  return TransportPointer(reinterpret_cast<decltype(&glrelay_open_transport)>(open)(&options));
}

}  // namespace glrelay::client
