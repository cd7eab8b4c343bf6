#include "client_lib/link/channel.h"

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

Channel::Channel(Endpoint endpoint, Counters& counters, bool probe, Handlers handlers, Recorder* recorder)
    : endpoint_(std::move(endpoint)), counters_(counters), handlers_(std::move(handlers)), recorder_(recorder) {
  {
    const os::BlockedSignals blocked;
    transport_ = endpoint_.open(proto::kSessionMethod);
    thread_ = std::thread([this, probe] { run(probe); });
  }
  try {
    if (wait_for_welcome(probe ? kProbeTime : kUsualWelcomeTime)) return;
    if (!probe) {
      // A busy server can take long to start a worker, but it answers a probe at once.
      try {
        const Channel answered(endpoint_, counters, true, {});
      } catch (const Refused&) {
        // It is there, and may be full only because this session has its last place.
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
  changed_.wait_for(lock, time, [&] { return welcomed_ || !refusal_.empty(); });
  if (welcomed_ || refusal_.empty()) return welcomed_;
  if (reached_server_) throw Refused(refusal_);
  throw Error(refusal_);
}

Channel::~Channel() {
  cancelled_ = true;
  leave();
  cancel();
  thread_.join();
}

void Channel::leave() {
  const os::BlockedSignals blocked;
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
  message.SerializeWithCachedSizesToArray(static_cast<uint8_t*>(transport_->reserve(size)));
  counters_.bytes_sent += size;
  transport_->send(more);
}

void Channel::run(bool probe) {
  transport_->start();
  send(hello_message(probe));
  std::string reason = receive_until_end();

  const Ending ending = transport_->finish();
  if (reason.empty()) reason = endpoint_.describe(ending, welcomed_);
  std::unique_lock lock(mutex_);
  refusal_ = reason;
  reached_server_ = ending.reached_server;
  changed_.notify_all();
  const bool tell = welcomed_ && !probe && !cancelled_;
  lock.unlock();
  if (tell) handlers_.on_end(reason);
}

std::string Channel::receive_until_end() {
  v1::ServerMessage message;
  const void* data = nullptr;
  size_t size = 0;
  try {
    while (transport_->receive(&data, &size)) {
      counters_.bytes_received += size;
      // Parsing afresh would free a frame's pixels only to allocate them again. Another kind replaces the
      // frame.
      message.has_frame() ? message.mutable_frame()->Clear() : message.Clear();
      google::protobuf::io::CodedInputStream bytes(static_cast<const uint8_t*>(data), static_cast<int>(size));
      if (size == 0 || !message.MergeFromCodedStream(&bytes) || !bytes.ConsumedEntireMessage())
        throw proto::ProtocolError("it sent a damaged message");
      if (message.has_failure())
        return endpoint_.describe({true, message.failure().reason().c_str()}, welcomed_);
      if (message.has_welcome() == welcomed_) throw proto::ProtocolError("it did not start with one Welcome");
      if (welcomed_) {
        if (recorder_ != nullptr) recorder_->add(message);
        handlers_.on_message(message);
        continue;
      }
      server_ = read_welcome(message.welcome());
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
