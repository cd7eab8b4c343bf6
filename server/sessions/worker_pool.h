// Starts and reaps workers. One is always warm, since starting the driver takes longer than all else that
// comes before a client's first frame. A worker serves one client and is never used again.
#pragma once

#include <asio/signal_set.hpp>
#include <asio/steady_timer.hpp>
#include <deque>
#include <map>

#include "server/sessions/devices.h"
#include "server/sessions/workarounds.h"
#include "server/sessions/worker_process.h"

namespace glrelay::server {

class WorkerPool {
 public:
  // Gets a worker that is ready, or null and the reason.
  using Taker = std::function<void(std::shared_ptr<WorkerProcess>, const std::string& failure)>;

  WorkerPool(asio::io_context& io, const Settings& settings);

  // `program` is the name that the client has given, if any. `variables` and `device` are those of its Hello.
  void take(const std::string& program, std::vector<std::string> variables, uint32_t device, Taker taker);
  // Starts the first worker. `done` gets an empty string, or why no worker can start.
  void warm_up(std::function<void(const std::string& failure)> done);
  const Devices& devices() const { return devices_; }
  // Kills and reaps them all.
  void stop();

 private:
  // `done` is not called once the pool has stopped.
  void start(const std::vector<std::string>& variables, uint32_t choice, const Taker& done);
  // By the workers that have a client, or are being started.
  std::multiset<std::string> devices_in_use() const;
  void start_warm();
  void started(const std::shared_ptr<WorkerProcess>& worker, const std::string& failure);
  void replenish();
  void reap();

  asio::io_context& io_;
  const Settings& settings_;
  asio::signal_set children_;
  asio::steady_timer pause_;
  std::map<pid_t, std::shared_ptr<WorkerProcess>> running_;
  std::deque<std::shared_ptr<WorkerProcess>> ready_;
  std::deque<Taker> waiting_;
  Devices devices_;
  Workarounds workarounds_;
  // By worker, for those in `running_`.
  std::map<pid_t, std::string> device_of_;
  size_t starting_ = 0;
  bool stopped_ = false;
};

}  // namespace glrelay::server
