// The API's Connection: a link to a server, and the contexts and surfaces that are made on it.
#pragma once

#include <mutex>

#include "client_lib/api/remote_context.h"
#include "client_lib/link/guest/calls.h"

namespace glrelay::client {

class RemoteConnection : public Connection {
 public:
  // Throws Error.
  explicit RemoteConnection(const LinkOptions& options);

  const ServerInfo& server() const override { return link()->server(); }

  std::shared_ptr<Context> create_context(const ContextOptions& options) override {
    const guest::Call in_call;
    return std::make_shared<RemoteContext>(working_link(), options, facts_);
  }
  std::shared_ptr<Surface> create_surface(const SurfaceOptions& options) override {
    return create_surface(options, 0);
  }
  std::shared_ptr<RemoteSurface> create_surface(const SurfaceOptions& options, uint32_t color) {
    const guest::Call in_call;
    return std::make_shared<RemoteSurface>(working_link(), options, color);
  }

  Traffic traffic() const override {
    const Counters& counters = *options_.counters;
    return {counters.frames, counters.bytes_sent, counters.bytes_received, counters.round_trips};
  }

  std::shared_ptr<Link> link() const {
    const std::lock_guard lock(mutex_);
    return links_.back();
  }

  void save_facts() const { facts_->save(); }

 protected:
  virtual std::shared_ptr<Link> working_link() { return link(); }

  LinkOptions options_;
  const std::shared_ptr<Facts> facts_;
  mutable std::recursive_mutex mutex_;
  // The last is the one in use. What server() has returned for the others has to stay where it is.
  std::vector<std::shared_ptr<Link>> links_;
};

// Null until process_connection() has made it.
RemoteConnection* existing_process_connection();

}  // namespace glrelay::client
