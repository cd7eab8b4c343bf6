// What is counted of each client, and of all, for the status and the metrics.
#pragma once

#include <chrono>
#include <span>

#include "proto/relay.pb.h"
#include "proto/wire/reader.h"

namespace glrelay::server {

// Since the server started.
struct Totals {
  uint64_t sessions = 0;
  uint64_t refused = 0;
  uint64_t dropped = 0;
  uint64_t resumed = 0;
  uint64_t wrong_claims = 0;
  uint64_t frames = 0;
  uint64_t bytes_received = 0;
  uint64_t bytes_sent = 0;

  Totals& operator+=(const Totals& other);
};

// Empty until the client has drawn.
struct Preview {
  uint32_t width = 0;
  uint32_t height = 0;
  std::vector<uint32_t> pixels;
};

struct ClientView {
  v1::ClientStatus status;
  Preview preview;
};

struct ServerView {
  // Without its clients.
  v1::StatusReport report;
  Totals totals;
  std::vector<ClientView> clients;
  // Each tenant that may be seen, by its name.
  std::vector<std::pair<std::string, Totals>> tenants;
};

class Usage {
 public:
  explicit Usage(Totals& totals) : totals(totals) { ++totals.sessions; }

  void note_received(size_t size);
  void note_sent(size_t size, bool ends_frame);
  // The message comes from a worker, and is ignored unless it is a whole preview.
  void note_preview(proto::Bytes message);
  // Called often.
  void note_memory(uint64_t bytes);

  bool has_sent() const { return view_.status.bytes_sent() != 0; }
  ClientView view() const;

  Totals& totals;

 private:
  using Clock = std::chrono::steady_clock;

  ClientView view_;
  Clock::time_point started_ = Clock::now();
  Clock::time_point rate_since_ = started_;
  uint64_t frames_before_ = 0;
};

}  // namespace glrelay::server
