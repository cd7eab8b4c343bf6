#include "client_lib/link/channel/channel.h"

#include "client_lib/link/channel/monitor.h"
#include "os/blocked_signals.h"
#include "proto/protocol.h"

namespace glrelay::client {
namespace {

constexpr std::chrono::milliseconds kProbeTime{4000};
constexpr std::chrono::seconds kUsualWelcomeTime{1};
constexpr std::chrono::seconds kLongestWelcomeTime{60};

struct Refused : Error {
  using Error::Error;
};

}  // namespace

Channel::Channel(Endpoint endpoint, Counters& counters, const v1::ClientMessage& hello, Handlers handlers,
                 Recorder* recorder)
    : endpoint_(std::move(endpoint)), counters_(counters), handlers_(std::move(handlers)), recorder_(recorder) {
  const bool probe = hello.hello().probe();
  {
    const os::BlockedSignals blocked;
    transport_ = endpoint_.open(proto::kSessionMethod);
    thread_ = std::thread([this, hello] { run(hello); });
  }
  try {
    if (wait_for_welcome(probe ? kProbeTime : kUsualWelcomeTime)) return;
    if (!probe) {
      // A busy server can take long to start a worker, but it answers a probe at once.
      try {
        const Channel answered(endpoint_.for_one_try(), counters, hello_message(true), {});
      } catch (const Refused&) {
        // It is there, and may be full only because this session has its last place.
      } catch (const Error&) {
        if (!wait_for_welcome({})) throw;
      }
      if (wait_for_welcome(kLongestWelcomeTime)) return;
    }
    throw Error(endpoint_.no_answer());
  } catch (...) {
    cancel();
    thread_.join();
    throw;
  }
}

bool Channel::wait_for_welcome(std::chrono::milliseconds time) {
  std::unique_lock lock(mutex_);
  // In steps, so that the time for which a debugger has stopped the program does not count.
  for (; time.count() > 0 && !welcomed_ && refusal_.empty(); time -= Monitor::kStep) {
    changed_.wait_for(lock, Monitor::kStep);
    guest::let_overdue_signals_in();
  }
  if (welcomed_ || refusal_.empty()) return welcomed_;
  if (reached_server_) throw Refused(refusal_);
  throw Error(refusal_);
}

Channel::~Channel() {
  cancel();
  thread_.join();
}

void Channel::leave() {
  const std::lock_guard lock(send_mutex_);
  transport_->leave();
}

void Channel::cancel() {
  cancelled_ = true;
  transport_->cancel();
}

void Channel::send(const v1::ClientMessage& message, bool more) {
  const std::lock_guard lock(send_mutex_);

  if (recorder_ != nullptr && !message.has_hello()) recorder_->add(message, welcome_);
  const size_t size = message.ByteSizeLong();
  void* memory = transport_->reserve(size);
  if (memory == nullptr) return;
  message.SerializeToArray(memory);
  counters_.bytes_sent += size;
  transport_->send(more);
}

void Channel::run(const v1::ClientMessage& hello) {
  std::string reason = receive_until_end(hello);

  const Ending ending = transport_->finish();
  if (reason.empty()) reason = endpoint_.describe(ending, welcomed_);
  std::unique_lock lock(mutex_);
  refusal_ = reason;
  reached_server_ = ending.reached_server;
  end_cause_ = ending.cause;
  changed_.notify_all();
  const bool tell = welcomed_ && !hello.hello().probe() && !cancelled_;
  lock.unlock();
  if (tell) handlers_.on_end(reason);
}

std::string Channel::receive_until_end(const v1::ClientMessage& hello) {
  v1::ServerMessage message;
  try {
    transport_->start();
    send(hello);
    while (const std::optional<Received> received = transport_->receive()) {
      const auto& [bytes, arrival] = *received;
      counters_.bytes_received += arrival.bytes;
      if (bytes.empty() || !message.parse_in_place(bytes.data(), bytes.size()))
        throw proto::ProtocolError("it sent a damaged message");
      // The bridge tells of a failover by the new server's Welcome, and hides all else that differs.
      if (message.has_welcome() && welcomed_ && endpoint_.can_fail_over()) {
        handlers_.on_message(message, arrival);
        continue;
      }
      if (message.has_welcome() == welcomed_) throw proto::ProtocolError("it did not start with one Welcome");
      if (welcomed_) {
        if (recorder_ != nullptr) recorder_->add(message);
        handlers_.on_message(message, arrival);
        continue;
      }
      server_ = read_welcome(hello.hello(), message.welcome());
      welcome_ = message;
      const std::lock_guard lock(mutex_);
      welcomed_ = true;
      changed_.notify_all();
    }
  } catch (const proto::ProtocolError& error) {
    return "cannot use the server at " + endpoint_.name() + ": " + error.what();
  } catch (const std::exception& error) {
    return error.what();
  }
  return "";
}

}  // namespace glrelay::client
