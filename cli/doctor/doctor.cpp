#include "cli/doctor/doctor.h"

#include <glrelay/gl.h>
#include <array>
#include <future>

#include "cli/doctor/link_speed.h"
#include "cli/doctor/report.h"
#include "cli/doctor/scenes.h"
#include "cli/flags/chosen_server.h"
#include "client_lib/link/channel/channel.h"
#include "client_lib/link/server_status.h"
#include "os/printable.h"

namespace glrelay::cli {
namespace {

constexpr std::chrono::seconds kStepTime{20};

std::string gl_text(GLenum name) {
  const auto* text = reinterpret_cast<const char*>(gl::GetString(name));
  return os::printable(text != nullptr ? text : "");
}

class Doctor {
 public:
  Doctor(std::string address, Credentials credentials)
      : address_(std::move(address)), credentials_(std::move(credentials)) {}

  int run() {
    DoctorReport::describe_machine();
    const bool is_private = address_.empty();
    DoctorReport::line("Server", is_private ? "a private one, on this machine" : os::printable(address_));
    try {
      server_.emplace(ServerChoice{address_, credentials_});
      address_ = server_->address();
      credentials_ = server_->credentials();
      const client::Endpoint endpoint(address_, credentials_);
      describe_server(endpoint, is_private);
      describe_versions();
      describe_link();
      for (const DoctorScene& scene : doctor_scenes()) try_scene(scene);
      describe_status(endpoint);
    } catch (const std::runtime_error& error) {
      report_.fail(
          error.what(),
          is_private
              ? "A server needs libegl1 and a driver for it: libegl-mesa0 and libgl1-mesa-dri, or the GPU "
                "vendor's. Without --device, software renders where no GPU works."
              : "Check the address and the credentials, and run \"glrelay doctor\" on the server itself.");
    }
    return report_.conclude();
  }

 private:
  void describe_server(const client::Endpoint& endpoint, bool is_private) {
    const auto counters = client::map_counters();
    const client::Channel channel(
        endpoint, *counters, client::hello_message(false),
        {[](const auto& /*message*/, const auto& /*arrival*/) {}, [](const auto& /*reason*/) {}});
    report_.describe_server(channel.welcome(), is_private);
  }

  void describe_versions() {
    for (const auto& [label, options] : {std::pair<const char*, ContextOptions>{"OpenGL", {}},
                                         {"OpenGL core", {.api = Api::kCore, .major = 3, .minor = 2}},
                                         {"OpenGL ES", {.api = Api::kGles, .major = 2}}}) {
      std::string version = "not offered";
      try {
        with_context(label, options, [&](Surface& /*surface*/) { version = gl_text(GL_VERSION); });
      } catch (const Error& error) {
        // The scenes will count this as a failure.
        version = error.what();
      }
      DoctorReport::line(label, version);
    }
  }

  void describe_link() {
    LinkSpeed speed{};
    with_context("Measuring the link", {}, [&](Surface& /*surface*/) { speed = measure_link(); });
    std::array<char, 100> text{};
    std::snprintf(text.data(), text.size(), "%.2f ms", 1e3 * speed.round_trip_seconds);
    DoctorReport::line("Round trip", text.data());
    std::snprintf(text.data(), text.size(), "%.0f Mbit/s to the server, %.0f Mbit/s from it",
                  8e-6 * speed.upload, 8e-6 * speed.download);
    DoctorReport::line("Rate", text.data());
  }

  void try_scene(const DoctorScene& scene) {
    const std::string step = std::string("The scene \"") + scene.name + "\"";
    const char* outcome = "FAILED";
    try {
      outcome = with_context(step, scene.context, scene.draw) ? "right" : "not offered";
    } catch (const std::runtime_error& error) {
      report_.fail(step + ": " + error.what(), scene.advice);
    }
    DoctorReport::line(&scene == doctor_scenes().data() ? "Scenes" : "",
                       std::string(scene.name) + ": " + outcome);
  }

  void describe_status(const client::Endpoint& endpoint) {
    try {
      report_.describe_status(client::ask_status(endpoint));
    } catch (const Error& error) {
      report_.note(error.what(), "With the admin token, this also lists what the sandbox has denied.");
    }
  }

  // Runs `work` with a new context current. Returns false if the server does not offer such a context.
  bool with_context(const std::string& step, const ContextOptions& options,
                    const std::function<void(Surface&)>& work) {
    std::future<bool> offered = std::async(std::launch::async, [&] { return in_new_context(options, work); });
    if (offered.wait_for(kStepTime) == std::future_status::timeout) {
      report_.fail(step + " has not ended in " + std::to_string(kStepTime.count()) + " s.",
                   "The driver hangs, or the server is far too busy. Try \"--device software\" there, and "
                   "report this output.");
      const int status = report_.conclude();
      // The thread that waits cannot be ended.
      server_.reset();
      std::_Exit(status);
    }
    try {
      return offered.get();
    } catch (const SessionLost&) {
      // One crash must not fail all that follows.
      connection_.reset();
      throw;
    }
  }

  bool in_new_context(const ContextOptions& options, const std::function<void(Surface&)>& work) {
    if (!connection_) connection_ = connect({.server = address_, .codec = Codec::kLossless}, credentials_);
    const ServerInfo& server = connection_->server();
    if (std::ranges::count(server.formats, options.format) == 0 ||
        (options.api == Api::kGles && !server.has_gles))
      return false;
    const auto surface = connection_->create_surface({{kSceneSide, kSceneSide}, options.format});
    connection_->create_context(options)->make_current(surface);
    std::exception_ptr failure;
    try {
      work(*surface);
    } catch (const std::runtime_error&) {
      failure = std::current_exception();
    }
    Context::release_current();
    // If the session has ended, GL calls have done nothing, and this throws the real reason.
    surface->frame();
    if (failure) std::rethrow_exception(failure);
    return true;
  }

  std::string address_;
  Credentials credentials_;
  std::optional<ChosenServer> server_;
  std::shared_ptr<Connection> connection_;
  DoctorReport report_;
};

}  // namespace

int doctor(const std::string& address, const Credentials& credentials) {
  return Doctor(address, credentials).run();
}

}  // namespace glrelay::cli
