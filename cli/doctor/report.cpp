#include "cli/doctor/report.h"

#include <sys/utsname.h>
#include <fstream>
#include <set>

#include "proto/driver_text.h"
#include "proto/protocol.h"

namespace glrelay::cli {
namespace {

using os::printable;

std::string system_name() {
  constexpr std::string_view kKey = "PRETTY_NAME=\"";
  std::ifstream release("/etc/os-release");
  for (std::string line; std::getline(release, line);) {
    if (line.starts_with(kKey)) return printable(line.substr(kKey.size(), line.size() - kKey.size() - 1));
  }
  return "an unknown system";
}

template <class Texts>
std::string listed(const Texts& texts) {
  std::string all;
  for (const std::string& text : texts) all += (all.empty() ? "" : ", ") + printable(text);
  return all;
}

template <class Formats>
std::string kinds_of(const Formats& formats) {
  std::set<std::string> kinds;
  for (const v1::PixelFormat& format : formats) {
    const std::string samples = format.samples() != 0 ? std::to_string(format.samples()) + " samples" : "";
    kinds.insert(!format.srgb()    ? (samples.empty() ? "plain" : samples)
                 : samples.empty() ? "sRGB"
                                   : "sRGB with " + samples);
  }
  return std::to_string(formats.size()) + " (" + listed(kinds) + ")";
}

}  // namespace

void DoctorReport::line(const std::string& label, const std::string& text) {
  std::printf("%-17s %s\n", label.c_str(), text.c_str());
  std::fflush(stdout);
}

void DoctorReport::describe_machine() {
  utsname kernel{};
  uname(&kernel);
  line("Client", "glrelay " GLRELAY_VERSION ", protocol " + std::to_string(proto::kVersion));
  line("System", system_name() + ", Linux " + printable(kernel.release) + ", " + printable(kernel.machine));
}

void DoctorReport::describe_server(const v1::Welcome& welcome, bool is_private) {
  const v1::Driver& driver = welcome.driver();
  line("Back end", printable(welcome.backend()));
  line("Driver", printable(driver.renderer()) + ", from " + printable(driver.vendor()));
  line("Device", proto::device_text(driver));
  std::vector<std::string> gpus;
  for (const std::string& node : driver.gpus())
    gpus.push_back(std::to_string(gpus.size()) + (node.empty() ? "" : " at " + node));
  line("GPUs", gpus.empty() ? "none" : listed(gpus));
  line("Sandbox", proto::sandbox_text(driver));
  line("Formats", kinds_of(welcome.formats()) + ", up to " + std::to_string(welcome.max_surface_size()) +
                      " pixels a side");
  if (!driver.supplied_formats().empty()) line("  by framebuffers", kinds_of(driver.supplied_formats()));
  if (!driver.failed_formats().empty()) {
    note("The driver lists formats that fail their trial: " + kinds_of(driver.failed_formats()) + ".",
         "They are not offered, so programs choose among the others.");
  }
  if (welcome.has_driver() && !driver.has_landlock()) {
    note("The server's kernel has no Landlock, so a driver can read any file of its user's while it starts.",
         "Use Linux 5.13 or later, with landlock in its lsm= list. No client is served before the sandbox is "
         "complete.");
  }
  if (driver.leaves_gpu_idle()) explain_idle_gpu(driver, is_private);
}

void DoctorReport::explain_idle_gpu(const v1::Driver& driver, bool is_private) {
  const std::string what = "The machine has a GPU, but renders in software";
  if (!driver.closed_nodes().empty()) {
    return fail(what + ": its worker may not open " + listed(driver.closed_nodes()) + ".",
                "Add the server's user to the group that owns the file, usually \"render\", and log in again. "
                "In a container, pass the device and that group in.");
  }
  if (driver.gpus().empty()) {
    return fail(what + ": EGL lists no GPU.",
                "Install the GPU's EGL driver: libegl-mesa0 and libgl1-mesa-dri, or NVIDIA's libegl-nvidia0. "
                "An NVIDIA container needs NVIDIA_DRIVER_CAPABILITIES=graphics,utility.");
  }
  fail(what + ": no GPU that EGL lists is used.",
       std::string("Unset LIBGL_ALWAYS_SOFTWARE if it is set. \"glrelay doctor --device 0\"") +
           (is_private ? "" : " on the server") + " says why GPU 0 does not start.");
}

void DoctorReport::describe_status(const v1::StatusReport& status) {
  line("Server version", printable(status.version()));
  if (status.denials().empty()) return;
  note("The sandbox has denied: " + listed(status.denials()) + ".",
       "Drivers try more than they need, so this matters only if something fails. A driver's files outside "
       "/usr can be allowed by adding their folder to LD_LIBRARY_PATH.");
}

int DoctorReport::conclude() const {
  for (const auto& [kind, findings] : {std::pair{"Note", &notes_}, {"FAILED", &failures_}}) {
    for (const Finding& finding : *findings)
      std::printf("\n%s: %s\n  %s\n", kind, finding.what.c_str(), finding.advice.c_str());
  }
  if (failures_.empty()) std::puts("\nEverything works.");
  std::fflush(stdout);
  return failures_.empty() ? 0 : 1;
}

}  // namespace glrelay::cli
