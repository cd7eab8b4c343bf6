#include "server/worker/start_driver.h"

#include <unistd.h>
#include <algorithm>

#include "render_core/backends/format_trials.h"
#include "render_core/messages.h"
#include "server/worker/sandbox/file_rules.h"

namespace glrelay::server {
namespace {

bool asks_for_layered_driver() {
  return std::ranges::any_of(std::array{"GALLIUM_DRIVER", "MESA_LOADER_DRIVER_OVERRIDE"}, [](const char* name) {
    const char* value = std::getenv(name);
    return value != nullptr && (render::quirks_of(value) & render::kLoadsAnotherDriver) != 0;
  });
}

}  // namespace

StartedDriver start_driver(const std::string& backend, const std::string& device, uint64_t memory) {
  const std::vector<std::string> nodes = gpu_nodes();
  const bool wants_software = device == "software" || backend == "osmesa";
  const bool may_use_gpu = !wants_software && (device != "auto" || !nodes.empty());
  const uint64_t installed = uint64_t{1} * sysconf(_SC_PHYS_PAGES) * sysconf(_SC_PAGESIZE);
  std::vector<std::string> closed_nodes;
  std::unique_ptr<render::Backend> started;
  const Confinement confinement = start_in_sandbox(
      may_use_gpu || asks_for_layered_driver() ? Profile::kGpu : Profile::kSoftware, memory, [&] {
        if (may_use_gpu)
          std::ranges::copy_if(nodes, std::back_inserter(closed_nodes),
                               [](const std::string& node) { return access(node.c_str(), R_OK | W_OK) != 0; });
        started = render::open_backend(backend, device == "all" ? "auto" : device);
        return started->traits().driver.has(render::kIsSelfContained) ? Profile::kSoftware : Profile::kGpu;
      });
  started = render::try_formats(std::move(started));

  v1::Driver about = render::describe_driver(started->traits());
  about.set_leaves_gpu_idle(!wants_software && !nodes.empty() && about.gpu() < 0);
  for (const std::string& node : closed_nodes) about.add_closed_nodes(node);
  about.set_sandbox_profile(confinement.profile == Profile::kGpu ? "GPU" : "software");
  about.set_memory_megabytes(std::min(memory, installed) >> 20);
  about.set_has_landlock(confinement.has_landlock);
  return {std::move(started), std::move(about)};
}

}  // namespace glrelay::server
