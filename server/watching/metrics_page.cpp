#include <prometheus/metric_family.h>
#include <prometheus/text_serializer.h>

#include <sstream>

#include "server/watching/pages.h"

namespace glrelay::server {
namespace {

// Of all that can be seen, or of one tenant.
struct Figures : Totals {
  uint64_t clients = 0;
  uint64_t away = 0;
  uint64_t memory = 0;

  Figures(const Totals& totals, const ServerView& view, const std::string* tenant) : Totals(totals) {
    for (const ClientView& client : view.clients) {
      if (tenant != nullptr && client.status.tenant() != *tenant) continue;
      ++clients;
      away += client.status.connected() ? 0 : 1;
      memory += client.status.memory_bytes();
    }
  }
};

struct Metric {
  const char* name;
  uint64_t Figures::*value;
  const char* help;
};

constexpr Metric kMetrics[] = {
    {"clients", &Figures::clients, "Sessions now."},
    {"clients_away", &Figures::away, "Sessions whose client may yet resume."},
    {"worker_memory_bytes", &Figures::memory, "The memory of the sessions' workers."},
    {"sessions_total", &Figures::sessions, "Sessions started."},
    {"refused_total", &Figures::refused, "Calls refused."},
    {"dropped_total", &Figures::dropped, "Sessions ended by a fault, a limit or a shutdown."},
    {"resumed_total", &Figures::resumed, "Dropped connections that were resumed."},
    {"wrong_claims_total", &Figures::wrong_claims, "Errors and answers that a client predicted wrongly."},
    {"frames_total", &Figures::frames, "Frames sent."},
    {"received_bytes_total", &Figures::bytes_received, "Bytes of messages from clients."},
    {"sent_bytes_total", &Figures::bytes_sent, "Bytes of messages to clients."}};

}  // namespace

std::string metrics_page(const ServerView& view) {
  std::vector<prometheus::MetricFamily> families;
  const auto add = [&](const std::string& name, uint64_t value, const char* help,
                       const std::string* tenant = nullptr) {
    const auto type =
        name.ends_with("_total") ? prometheus::MetricType::Counter : prometheus::MetricType::Gauge;
    if (families.empty() || families.back().name != "glrelay_" + name)
      families.push_back({"glrelay_" + name, help, type, {}});
    prometheus::ClientMetric& metric = families.back().metric.emplace_back();
    metric.counter.value = metric.gauge.value = static_cast<double>(value);
    if (tenant != nullptr) metric.label.push_back({"tenant", *tenant});
  };
  add("max_clients", view.report.max_clients(), "The limit on sessions.");
  add("draining", view.report.draining() ? 1 : 0, "1 once the server has been told to stop.");
  add("uptime_seconds", view.report.uptime_seconds(), "Since the server started.");
  for (const Metric& metric : kMetrics) {
    add(metric.name, Figures(view.totals, view, nullptr).*metric.value, metric.help);
    for (const auto& [name, totals] : view.tenants)
      add(std::string("tenant_") + metric.name, Figures(totals, view, &name).*metric.value, metric.help, &name);
  }
  std::ostringstream text;
  prometheus::TextSerializer().Serialize(text, families);
  return text.str();
}

}  // namespace glrelay::server
