// Preloaded by `glrelay run` when the X server has no GLX extension. libglvnd answers these two functions by
// asking the X server, never the vendor, and programs give up when it says no.
#include <dlfcn.h>

#include <cstring>

namespace {

// Without noexcept, dlsym could not end in a tail call.
using Lookup = void* (*)(void*, const char*) noexcept;

Lookup real_dlsym() noexcept {
  // Every glibc still has the function under its architecture's first version.
#ifdef __x86_64__
  constexpr const char* kVersion = "GLIBC_2.2.5";
#else
  constexpr const char* kVersion = "GLIBC_2.17";
#endif
  static const auto function = reinterpret_cast<Lookup>(dlvsym(RTLD_NEXT, "dlsym", kVersion));
  return function;
}

void* replacement(const char* name);

// libGL may have been opened where RTLD_NEXT does not look.
void* get_proc_address(const char* name) {
  if (void* own = replacement(name)) return own;
  void* real = real_dlsym()(dlopen("libGLX.so.0", RTLD_LAZY), "glXGetProcAddress");
  return reinterpret_cast<void* (*)(const char*)>(real)(name);
}

int answer(int* first, int first_value, int* second, int second_value) {
  if (first != nullptr) *first = first_value;
  if (second != nullptr) *second = second_value;
  return 1;
}

}  // namespace

#pragma GCC visibility push(default)
extern "C" {

// The numbers are the highest that there are, so they match no real error or event.
int glXQueryExtension(void* /*display*/, int* error_base, int* event_base) {
  return answer(error_base, 255, event_base, 127);
}
int glXQueryVersion(void* /*display*/, int* major, int* minor) { return answer(major, 1, minor, 4); }
void* glXGetProcAddress(const char* name) { return get_proc_address(name); }
void* glXGetProcAddressARB(const char* name) { return get_proc_address(name); }

// Toolkits look the functions up in libGL itself. The last call has to be a tail call, because RTLD_NEXT
// depends on the caller's address.
void* dlsym(void* library, const char* name) noexcept {
  if (void* own = library != RTLD_NEXT ? replacement(name) : nullptr) return own;
  return real_dlsym()(library, name);
}
}
#pragma GCC visibility pop

namespace {

void* replacement(const char* name) {
  if (std::strcmp(name, "glXQueryExtension") == 0) return reinterpret_cast<void*>(glXQueryExtension);
  if (std::strcmp(name, "glXQueryVersion") == 0) return reinterpret_cast<void*>(glXQueryVersion);
  const bool looks_up =
      std::strcmp(name, "glXGetProcAddress") == 0 || std::strcmp(name, "glXGetProcAddressARB") == 0;
  return looks_up ? reinterpret_cast<void*>(get_proc_address) : nullptr;
}

}  // namespace
