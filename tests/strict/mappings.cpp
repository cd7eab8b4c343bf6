// A mapping that is only for writing cannot be read. It is a stand-in whose pages are closed: a write opens
// one, a read ends the process, and the next GL call passes on what has been written.
#include <sys/mman.h>
#include <unistd.h>

#include <csignal>
#include <cstring>
#include <utility>
#include <vector>

#include "tests/strict/layer.h"

namespace strict {
namespace {

constexpr size_t kPage = 4096;

struct StandIn {
  std::byte* real;
  size_t length;
  std::byte* pages;
  // The pages as they were when they were opened.
  std::vector<std::byte> before;
  std::vector<size_t> opened = {};
};

// Only the thread that draws maps for writing.
thread_local std::map<void*, StandIn> stand_ins;
thread_local bool has_open_pages = false;

void on_fault(int /*signal*/, siginfo_t* info, void* context) {
  for (auto& [real, each] : stand_ins) {
    const size_t start = (static_cast<std::byte*>(info->si_addr) - each.pages) / kPage * kPage;
    if (info->si_addr < each.pages || start >= each.length) continue;
#ifdef __x86_64__
    if ((static_cast<ucontext_t*>(context)->uc_mcontext.gregs[REG_ERR] & 2) == 0) {
      std::fputs("strict: a mapping that is only for writing has been read\n", stderr);
      std::abort();
    }
#endif
    const size_t count = std::min(kPage, each.length - start);
    mprotect(each.pages + start, kPage, PROT_READ | PROT_WRITE);
    std::memcpy(each.pages + start, each.real + start, count);
    std::memcpy(&each.before[start], each.pages + start, count);
    each.opened.push_back(start);
    has_open_pages = true;
    return;
  }
  std::signal(SIGSEGV, SIG_DFL);
}

// OpenGL ES 1 has no other way to a buffer's contents, and so is let off.
void* hide(GLenum target, void* real) {
  GLint access = 0;
  GLint length = 0;
  if (real == nullptr || current.gpu < 0) return real;
  mesa.GetBufferParameteriv(target, GL_BUFFER_ACCESS_FLAGS, &access);
  mesa.GetBufferParameteriv(target, GL_BUFFER_MAP_LENGTH, &length);
  if ((access & GL_MAP_READ_BIT) != 0 || length <= 0 ||
      (current.is_gles && mesa.GetString(GL_VERSION)[9] == '-'))
    return real;
  struct sigaction action {};
  action.sa_sigaction = on_fault;
  action.sa_flags = SA_SIGINFO;
  sigaction(SIGSEGV, &action, nullptr);
  StandIn& known = stand_ins[real];
  if (known.length == static_cast<size_t>(length)) return known.pages;
  if (known.length != 0) munmap(known.pages, known.length);
  known = {static_cast<std::byte*>(real), static_cast<size_t>(length),
           static_cast<std::byte*>(mmap(nullptr, length, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0)),
           std::vector<std::byte>(length)};
  known.opened.reserve(length / kPage + 1);
  return known.pages;
}

void get_pointer(GLenum target, GLenum pname, void** pointer) {
  void* found = &found;
  mesa.GetBufferPointerv(target, pname, &found);
  if (found != &found && pointer != nullptr) *pointer = hide(target, found);
}

void* map_range(GLenum target, GLintptr offset, GLsizeiptr length, GLbitfield access) {
  return hide(target, mesa.MapBufferRange(target, offset, length, access));
}

}  // namespace

void pass_writes_on() {
  if (!std::exchange(has_open_pages, false)) return;
  for (auto& [real, each] : stand_ins) {
    for (const size_t start : each.opened) {
      for (size_t at = start; at < std::min(start + kPage, each.length); ++at) {
        if (each.pages[at] != each.before[at]) each.real[at] = each.pages[at];
      }
      mprotect(each.pages + start, kPage, PROT_NONE);
    }
    each.opened.clear();
  }
}

Functions mapping_functions() {
  return {wrap("glGetBufferPointerv", get_pointer), wrap("glMapBufferRange", map_range)};
}

}  // namespace strict
