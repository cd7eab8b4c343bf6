#include <dlfcn.h>
#include <glrelay/glrelay.h>
#include <unistd.h>

#include <filesystem>

#include "client_lib/transport/bridge.h"

namespace glrelay::client {
namespace {

// Of libglrelay, also when this is linked into the glrelay command.
std::string own_folder() {
  Dl_info self{};
  dladdr(reinterpret_cast<void*>(&proc_address), &self);
  return std::filesystem::absolute(self.dli_fname).parent_path();
}

// Found while loading, before the program can change its working directory.
const std::string& kFolder = *new std::string(own_folder());

}  // namespace

TransportPointer open_transport(const TransportOptions& options) {
  static const pid_t loaded_in = getpid();
  if (getpid() != loaded_in) return open_bridged_transport(kFolder + "/glrelay-bridge", options);
  void* library = dlopen((kFolder + "/libglrelay_grpc.so").c_str(), RTLD_LAZY | RTLD_LOCAL | RTLD_NODELETE);
  void* open = library != nullptr ? dlsym(library, "glrelay_open_transport") : nullptr;
  if (open == nullptr) throw Error(std::string("cannot load the transport: ") + dlerror());
  return TransportPointer(reinterpret_cast<decltype(&glrelay_open_transport)>(open)(&options));
}

}  // namespace glrelay::client
