#include "cli/status.h"

#include <nlohmann/json.hpp>

#include "client_lib/link/server_status.h"
#include "os/printable.h"
#include "proto/driver_text.h"
#include "server/settings/units.h"

namespace glrelay::cli {
namespace {

using os::printable;
using server::size_text;
using server::time_text;

void print_json(const v1::StatusReport& report) {
  auto clients = nlohmann::ordered_json::array();
  for (const v1::ClientStatus& client : report.clients()) {
    clients.push_back({{"id", client.id()},
                       {"program", client.program()},
                       {"tenant", client.tenant()},
                       {"peer", client.peer()},
                       {"connected", client.connected()},
                       {"seconds", client.seconds()},
                       {"frames", client.frames()},
                       {"frames_per_second", client.frames_per_second()},
                       {"bytes_received", client.bytes_received()},
                       {"bytes_sent", client.bytes_sent()},
                       {"memory_bytes", client.memory_bytes()},
                       {"renderer", client.renderer()},
                       {"task", client.task()},
                       {"task_frames", client.task_frames()}});
  }
  auto drivers = nlohmann::ordered_json::array();
  for (const v1::Driver& driver : report.drivers()) {
    drivers.push_back({{"renderer", driver.renderer()},
                       {"vendor", driver.vendor()},
                       {"version", driver.version()},
                       {"device", proto::device_text(driver)},
                       {"leaves_gpu_idle", driver.leaves_gpu_idle()},
                       {"sandbox_profile", driver.sandbox_profile()},
                       {"has_landlock", driver.has_landlock()}});
  }
  const nlohmann::ordered_json all = {
      {"version", report.version()},
      {"backend", report.backend()},
      {"drivers", drivers},
      {"denials", std::vector(report.denials().begin(), report.denials().end())},
      {"uptime_seconds", report.uptime_seconds()},
      {"max_clients", report.max_clients()},
      {"draining", report.draining()},
      {"wrong_claims", report.wrong_claims()},
      {"clients", clients}};
  std::puts(all.dump(2, ' ', true).c_str());
}

void print_table(const v1::StatusReport& report) {
  std::printf("glrelay %s, %s back end, up %s, %d of %u clients%s\n", printable(report.version()).c_str(),
              printable(report.backend()).c_str(), time_text(report.uptime_seconds()).c_str(),
              report.clients_size(), report.max_clients(), report.draining() ? ", draining" : "");
  for (const v1::Driver& driver : report.drivers())
    std::printf("%s%s\n", proto::renderer_text(driver).c_str(),
                driver.leaves_gpu_idle() ? ", although the machine has a GPU" : "");
  if (report.clients().empty()) return;
  std::printf("\n%6s  %-20s %8s %9s %9s %9s %7s  %s\n", "CLIENT", "PROGRAM", "FRAMES/S", "RECEIVED", "SENT",
              "MEMORY", "TIME", "FROM");
  for (const v1::ClientStatus& client : report.clients()) {
    std::printf("%6lu  %-20s %8.1f %9s %9s %9s %7s  %s%s\n", client.id(), printable(client.program()).c_str(),
                client.frames_per_second(), size_text(client.bytes_received()).c_str(),
                size_text(client.bytes_sent()).c_str(), size_text(client.memory_bytes()).c_str(),
                time_text(client.seconds()).c_str(),
                client.connected() ? printable(client.peer()).c_str() : "(reconnecting)",
                client.tenant().empty() ? "" : (" for " + printable(client.tenant())).c_str());
    if (!client.task().empty())
      std::printf("%6s  %s: %lu of %lu frames\n", "", printable(client.task()).c_str(), client.frames(),
                  client.task_frames());
  }
}

}  // namespace

void print_status(const ServerChoice& server, bool json) {
  (json ? print_json : print_table)(client::ask_status({server.address, server.credentials}));
}

}  // namespace glrelay::cli
