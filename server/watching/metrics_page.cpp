#include <prometheus/metric_family.h>
#include <prometheus/text_serializer.h>

#include <sstream>

#include "server/watching/pages.h"

namespace glrelay::server {

std::string metrics_page(const ServerView& view) {
  std::vector<prometheus::MetricFamily> families;
  const auto add = [&](std::string_view name, uint64_t value, const char* help) {
    prometheus::ClientMetric metric;
    metric.counter.value = metric.gauge.value = static_cast<double>(value);
    const auto type =
        name.ends_with("_total") ? prometheus::MetricType::Counter : prometheus::MetricType::Gauge;
    families.push_back({"glrelay_" + std::string(name), help, type, {metric}});
  };
  uint64_t away = 0;
  uint64_t memory = 0;
  for (const ClientView& client : view.clients) {
    away += client.status.connected() ? 0 : 1;
    memory += client.status.memory_bytes();
  }
  add("clients", view.clients.size(), "Sessions now.");
  add("clients_away", away, "Sessions whose client may yet resume.");
  add("max_clients", view.report.max_clients(), "The limit on sessions.");
  add("draining", view.report.draining() ? 1 : 0, "1 once the server has been told to stop.");
  add("worker_memory_bytes", memory, "The memory of all sessions' workers.");
  add("uptime_seconds", view.report.uptime_seconds(), "Since the server started.");
  add("sessions_total", view.totals.sessions, "Sessions started.");
  add("refused_total", view.totals.refused, "Calls refused.");
  add("dropped_total", view.totals.dropped, "Sessions ended by a fault, a limit or a shutdown.");
  add("resumed_total", view.totals.resumed, "Dropped connections that were resumed.");
  add("wrong_claims_total", view.totals.wrong_claims, "Errors and answers that a client predicted wrongly.");
  add("frames_total", view.totals.frames, "Frames sent.");
  add("received_bytes_total", view.totals.bytes_received, "Bytes of messages from clients.");
  add("sent_bytes_total", view.totals.bytes_sent, "Bytes of messages to clients.");
  std::ostringstream text;
  prometheus::TextSerializer().Serialize(text, families);
  return text.str();
}

}  // namespace glrelay::server
