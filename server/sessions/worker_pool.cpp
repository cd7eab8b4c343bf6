#include "server/sessions/worker_pool.h"

#include <sys/wait.h>

#include "os/clock.h"
#include "os/printable.h"
#include "os/process.h"
#include "proto/driver_text.h"

namespace glrelay::server {

WorkerPool::WorkerPool(asio::io_context& io, const Settings& settings)
    : io_(io),
      settings_(settings),
      children_(io, SIGCHLD),
      pause_(io),
      devices_(settings.device, settings.is_private) {
  reap();
}

void WorkerPool::reap() {
  children_.async_wait([this](asio::error_code error, int /*signal*/) {
    if (error) return;
    int status = 0;
    for (pid_t pid = 0; (pid = waitpid(-1, &status, WNOHANG)) > 0;) {
      device_of_.erase(pid);
      if (auto worker = running_.extract(pid)) worker.mapped()->exited(status);
    }
    reap();
  });
}

void WorkerPool::warm_up(std::function<void(const std::string&)> done) {
  take(
      "", {}, 0,
      [this, done = std::move(done)](const std::shared_ptr<WorkerProcess>& worker, const std::string& failure) {
        if (worker) ready_.push_back(worker);
        done(failure);
      });
}

void WorkerPool::take(const std::string& program, std::vector<std::string> variables, uint32_t device,
                      Taker taker) {
  if (stopped_) return taker(nullptr, "the server is shutting down");
  if (!program.empty() && workarounds_.exist_for(program))
    variables.push_back("MESA_DRICONF_EXECUTABLE_OVERRIDE=" + program);
  // The warm worker serves a client that has chosen its GPU, or that would be given that one.
  const bool has_warm = !ready_.empty() && !ready_.front()->has_exited();
  const bool needs_own = has_warm ? devices_.count() > 1 && device_of_.at(ready_.front()->pid()) !=
                                                                devices_.chosen(device, devices_in_use())
                                  : device % devices_.count() != 0;
  if (!variables.empty() || needs_own) return start(variables, device, taker);
  waiting_.push_back(std::move(taker));
  replenish();
}

void WorkerPool::replenish() {
  std::erase_if(ready_, [](const auto& worker) { return worker->has_exited(); });
  while (!ready_.empty() && !waiting_.empty()) {
    const Taker taker = std::move(waiting_.front());
    auto worker = std::move(ready_.front());
    waiting_.pop_front();
    ready_.pop_front();
    taker(std::move(worker), "");
  }
  while (starting_ < waiting_.size()) start_warm();
  // The next warm worker can wait until the client that took this one has had the processor for a moment.
  pause_.expires_after(std::chrono::milliseconds(100));
  pause_.async_wait([this](asio::error_code error) {
    if (!error && !stopped_ && ready_.empty() && starting_ == 0) start_warm();
  });
}

void WorkerPool::start_warm() {
  ++starting_;
  start({}, 0, std::bind_front(&WorkerPool::started, this));
}

std::multiset<std::string> WorkerPool::devices_in_use() const {
  std::multiset<std::string> in_use;
  for (const auto& [pid, device] : device_of_) {
    if (std::ranges::count(ready_, pid, &WorkerProcess::pid) == 0) in_use.insert(device);
  }
  return in_use;
}

void WorkerPool::start(const std::vector<std::string>& variables, uint32_t choice, const Taker& done) {
  const std::string device = devices_.chosen(choice, devices_in_use());
  std::shared_ptr<WorkerProcess> worker;
  try {
    worker = WorkerProcess::start(io_, settings_, device, variables,
                                  [this](const std::string& denial) { devices_.note_denial(denial); });
  } catch (const std::system_error& error) {
    return done(nullptr, "cannot start a worker (" + error.code().message() + ")");
  }
  running_[worker->pid()] = worker;
  device_of_[worker->pid()] = device;
  worker->read([this, worker, device, variables, done](const std::optional<WorkerMessage>& first) {
    if (stopped_) return;
    worker->catch_up_on_log();
    if (v1::Driver driver;
        first && first->kind == kReady && driver.ParseFromString(std::string(first->text()))) {
      if (settings_.limits.memory != UINT64_MAX && !worker->footprint()) {
        worker->kill();
        return done(nullptr,
                    "this system does not tell how much memory a worker has, so no limit would hold; mount "
                    "/proc, or give --max-memory none");
      }
      const std::string used = devices_.note_started(driver);
      if (!worker->has_exited()) device_of_[worker->pid()] = used;
      // llvmpipe keeps every core busy. The frame before, which is being encoded and sent, should not wait for
      // that.
      if (!worker->has_exited()) os::lower_priority(worker->pid(), "llvmpipe-", 5);
      worker->renderer = proto::renderer_text(driver);
      return done(worker, "");
    }
    worker->kill();
    const std::string reason(first && first->kind == kFailure ? first->text() : "");
    worker->when_exited([this, device, variables, done, reason](int status) {
      if (stopped_) return;
      const std::string why =
          reason.empty() ? "the worker " + os::describe_status(status) : os::printable(reason);
      // A client must not get a device left out by settings that it cannot start with.
      if (variables.empty() && devices_.note_failed(device, why)) return start(variables, 0, done);
      done(nullptr, "cannot start the " + settings_.backend + " back end: " + why + devices_.denials_text());
    });
  });
}

void WorkerPool::started(const std::shared_ptr<WorkerProcess>& worker, const std::string& failure) {
  --starting_;
  if (worker) {
    ready_.push_back(worker);
    replenish();
  } else if (!waiting_.empty()) {
    const Taker taker = std::move(waiting_.front());
    waiting_.pop_front();
    taker(nullptr, failure);
  }
}

void WorkerPool::stop() {
  stopped_ = true;
  children_.cancel();
  pause_.cancel();
  // A worker that is killed while its driver starts leaves the folder of its shader cache behind.
  const double deadline = os::now() + 1;
  for (const auto& [pid, worker] : running_) {
    worker->await_start(deadline);
    worker->kill();
  }
  for (const auto& [pid, worker] : std::exchange(running_, {})) {
    int status = 0;
    waitpid(pid, &status, 0);
    worker->exited(status);
  }
  ready_.clear();
  waiting_.clear();
}

}  // namespace glrelay::server
