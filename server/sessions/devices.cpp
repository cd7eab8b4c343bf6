#include "server/sessions/devices.h"

#include <spdlog/spdlog.h>
#include <algorithm>

#include "proto/driver_text.h"

namespace glrelay::server {
namespace {

constexpr size_t kMaxDenials = 100;

}  // namespace

std::string Devices::choose(const std::multiset<std::string>& in_use) const {
  if (gpus_.empty()) return choice_;
  return std::ranges::min(gpus_, {}, [&](const std::string& gpu) { return in_use.count(gpu); });
}

std::string Devices::note_started(const v1::Driver& driver) {
  if (choice_ == "all" && drivers_.empty() && driver.gpu() >= 0) {
    for (int gpu = 0; gpu < driver.gpus_size(); ++gpu) gpus_.push_back(std::to_string(gpu));
  }
  if (drivers_.try_emplace(driver.gpu(), driver).second) {
    spdlog::info("rendering with {} ({} back end, OpenGL {}); the sandbox has the {}",
                 proto::renderer_text(driver), os::printable(driver.backend()), os::printable(driver.version()),
                 proto::sandbox_text(driver));
    if (driver.leaves_gpu_idle()) {
      spdlog::warn(
          "this machine has a GPU, but the server renders in software; \"glrelay doctor\" says why, and {} "
          "silences this",
          is_private_ ? "GLRELAY_DEVICE=software" : "--device software");
    } else if (choice_ == "all" && driver.gpu() < 0) {
      spdlog::warn("--device all has found no GPU, so the server renders in software");
    }
  }
  return std::to_string(driver.gpu());
}

bool Devices::note_failed(const std::string& device, const std::string& reason) {
  // One that has worked before may only be full for now.
  if (gpus_.empty() || device == choice_ || drivers_.contains(std::stoi(device))) return false;
  if (std::erase(gpus_, device) != 0) spdlog::warn("GPU {} gets no workers: {}", device, reason);
  return true;
}

void Devices::note_denial(const std::string& denial) {
  if (denials_.size() >= kMaxDenials || !denials_.insert(denial).second) return;
  // Drivers try much that they can do without, which a private server's user need not see.
  spdlog::log(is_private_ ? spdlog::level::info : spdlog::level::warn, "the sandbox has denied {}", denial);
}

std::string Devices::denials_text() const {
  std::string text;
  for (const std::string& denial : denials_)
    text += (text.empty() ? "; the sandbox has denied " : ", ") + denial;
  return text;
}

void Devices::report(v1::StatusReport& report) const {
  for (const auto& [gpu, driver] : drivers_) {
    report.set_backend(os::printable(driver.backend(), 16));
    *report.add_drivers() = driver;
  }
  for (const std::string& denial : denials_) report.add_denials(denial);
}

}  // namespace glrelay::server
