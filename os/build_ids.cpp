#include "os/build_ids.h"

#include <link.h>
#include <algorithm>
#include <span>

namespace glrelay::os {
namespace {

struct Search {
  uintptr_t address;
  std::string ids;
};

int add_ids(dl_phdr_info* file, size_t /*size*/, void* data) {
  Search& search = *static_cast<Search*>(data);
  const std::span segments(file->dlpi_phdr, file->dlpi_phnum);
  const auto holds_address = [&](const auto& segment) {
    return segment.p_type == PT_LOAD && search.address - file->dlpi_addr - segment.p_vaddr < segment.p_memsz;
  };
  if (search.address != 0 && std::ranges::none_of(segments, holds_address)) return 0;
  for (const auto& segment : segments) {
    const auto padded = [&](size_t size) {
      return (size + segment.p_align - 1) / segment.p_align * segment.p_align;
    };
    for (size_t at = 0;
         segment.p_type == PT_NOTE && segment.p_align != 0 && at + sizeof(ElfW(Nhdr)) <= segment.p_memsz;) {
      const auto* start = reinterpret_cast<const char*>(file->dlpi_addr + segment.p_vaddr + at);
      const auto* note = reinterpret_cast<const ElfW(Nhdr)*>(start);
      const size_t head = padded(sizeof *note + note->n_namesz);
      if (note->n_type == NT_GNU_BUILD_ID) search.ids.append(start + head, note->n_descsz);
      at += head + padded(note->n_descsz);
    }
  }
  return 0;
}

}  // namespace

std::string build_ids(const void* address) {
  Search search{reinterpret_cast<uintptr_t>(address), {}};
  dl_iterate_phdr(add_ids, &search);
  return search.ids;
}

}  // namespace glrelay::os
