// For a preloaded function that passes a call on.
#pragma once

#include <dlfcn.h>

#include <atomic>
#include <initializer_list>

namespace glrelay::client {

// The function that the caller would have got. A library that was opened privately is not among the next ones,
// and a program can have several copies of it under other names, as Python's wheels do.
template <auto kOwn>
decltype(kOwn) next_function(const char* name, const char* library, void* caller) {
  static std::atomic<void*> shared;
  [[gnu::tls_model("initial-exec")]] static thread_local struct {
    void* caller;
    void* function;
  } last;
  void* found = shared != nullptr ? shared.load() : last.caller == caller ? last.function : nullptr;
  if (found != nullptr) return reinterpret_cast<decltype(kOwn)>(found);
  found = shared = dlsym(RTLD_NEXT, name);
  Dl_info about{};
  for (const char* holder :
       {found == nullptr && dladdr(caller, &about) != 0 ? about.dli_fname : nullptr, library}) {
    // It stays open, so that what is remembered stays right.
    void* handle = found == nullptr && holder != nullptr ? dlopen(holder, RTLD_LAZY | RTLD_NOLOAD) : nullptr;
    if (void* its = handle != nullptr ? dlsym(handle, name) : nullptr; its != nullptr && its != kOwn)
      found = its;
  }
  last = {caller, found};
  return reinterpret_cast<decltype(kOwn)>(found);
}

}  // namespace glrelay::client
