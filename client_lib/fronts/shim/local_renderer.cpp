// Part of the library that `glrelay run` preloads. `run` looks at its processes now and then, which misses the
// short-lived ones, so each also looks at itself as it starts and ends.
#include "client_lib/link/stats/local_renderer.h"

#include <fcntl.h>
#include <link.h>
#include <unistd.h>

#include <cstddef>
#include <cstdlib>

#include "client_lib/link/stats/counters.h"

namespace glrelay::client {
namespace {

void report_local_renderer() {
  LocalRenderer renderer;
  // Unlike dl_iterate_phdr, this takes no lock, which the child of a fork could find held.
  for (const link_map* library = _r_debug.r_map; library != nullptr; library = library->l_next)
    renderer.note(library->l_name);
  const LibraryName name = renderer.found();
  const int file = name[0] != '\0' ? open_run_counters() : -1;
  if (file < 0) return;
  [[maybe_unused]] const ssize_t written =
      pwrite(file, name.data(), name.size(), offsetof(Counters, local_renderer));
  close(file);
}

[[gnu::constructor]] void at_start() { report_local_renderer(); }
[[gnu::destructor]] void at_end() { report_local_renderer(); }

}  // namespace
}  // namespace glrelay::client
