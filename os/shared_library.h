// A library that is opened at run time, so that only a process that uses it needs it. It is never closed.
#pragma once

#include <dlfcn.h>

namespace glrelay::os {

// Both methods throw Failure.
template <class Failure, int kScope = RTLD_LOCAL>
class SharedLibrary {
 public:
  explicit SharedLibrary(const char* name) : handle_(dlopen(name, RTLD_NOW | kScope)) {
    if (handle_ == nullptr) throw Failure(dlerror());
  }

  template <class Symbol>
  Symbol* find(const char* name) const {
    void* symbol = dlsym(handle_, name);
    if (symbol == nullptr) throw Failure(dlerror());
    return reinterpret_cast<Symbol*>(symbol);
  }

 private:
  void* handle_;
};

// The one table of a library's functions. If the library cannot be loaded, each call tries again.
template <class Table>
const Table& loaded() {
  static const Table table;
  return table;
}

}  // namespace glrelay::os

// Declares a member that shadows the C function or object of the same name, found in the member `library_`.
// NOLINTNEXTLINE(bugprone-macro-parentheses): the argument is a name that is being declared.
#define GLRELAY_IMPORT(name) decltype(&::name) name = library_.find<decltype(::name)>(#name)
