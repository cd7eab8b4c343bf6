// A driver library, opened at run time so that a server needs only the one that it uses. It is never closed.
#pragma once

#include <dlfcn.h>

#include "render_core/backends/backend.h"

namespace glrelay::render {

class SharedLibrary {
 public:
  explicit SharedLibrary(const char* name) : handle_(dlopen(name, RTLD_NOW | RTLD_GLOBAL)) {
    if (handle_ == nullptr) throw BackendError(dlerror());
  }

  template <class Function>
  Function* find(const char* name) const {
    void* symbol = dlsym(handle_, name);
    if (symbol == nullptr) throw BackendError(dlerror());
    return reinterpret_cast<Function*>(symbol);
  }

 private:
  void* handle_;
};

}  // namespace glrelay::render

// Declares a member that shadows the C function of the same name, found in the member `library_`.
// NOLINTNEXTLINE(bugprone-macro-parentheses): the argument is a name that is being declared.
#define GLRELAY_IMPORT(name) decltype(&::name) name = library_.find<decltype(::name)>(#name)
