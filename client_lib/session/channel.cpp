#include "client_lib/session/channel.h"

#include "client_lib/session/blocked_signals.h"
#include "proto/address.h"
#include "proto/printable.h"

namespace glrelay::client {
namespace {

constexpr std::chrono::milliseconds kProbeTime{3500};
constexpr std::chrono::seconds kUsualWelcomeTime{1};
constexpr std::chrono::seconds kLongestWelcomeTime{60};

std::string grpc_target(const std::string& server) {
  try {
    const proto::Address address = proto::Address::parse(server);
    return address.path.empty() ? "dns:///" + address.text() : address.text();
  } catch (const std::invalid_argument& error) {
    throw Error(error.what());
  }
}

// gRPC nests the causes of an error, and the innermost is the one that a user can act on.
std::string innermost_cause(std::string text) {
  if (text.starts_with("DNS resolution failed")) return "no such host";
  if (const size_t colon = text.rfind(": "); colon != std::string::npos) text.erase(0, colon + 2);
  if (!text.empty()) text[0] = static_cast<char>(std::tolower(text[0]));
  return text;
}

}  // namespace

Channel::Channel(const Options& options, Counters& counters, bool probe, Handlers handlers)
    : address_(proto::printable(options.server)), counters_(counters), handlers_(std::move(handlers)) {
  {
    const BlockedSignals blocked;
    transport_ = open_transport({grpc_target(options.server).c_str()});
    thread_ = std::thread([this, probe] { run(probe); });
  }
  try {
    if (wait_for_welcome(probe ? kProbeTime : kUsualWelcomeTime)) return;
    if (!probe) {
      // A busy server can take long to start a worker, but it answers a probe at once.
      const Channel answered(options, counters, true, {});
      if (wait_for_welcome(kLongestWelcomeTime)) return;
    }
    throw Error("cannot reach " + address_ + " (no answer); is \"glrelay serve\" running there?");
  } catch (...) {
    cancel();
    thread_.join();
    throw;
  }
}

bool Channel::wait_for_welcome(std::chrono::milliseconds time) {
  std::unique_lock lock(mutex_);
  changed_.wait_for(lock, time, [&] { return welcomed_ || !refusal_.empty(); });
  if (!welcomed_ && !refusal_.empty()) throw Error(refusal_);
  return welcomed_;
}

Channel::~Channel() {
  cancel();
  thread_.join();
}

void Channel::cancel() {
  cancelled_ = true;
  transport_->cancel();
}

void Channel::send(const v1::ClientMessage& message, bool more) {
  const std::lock_guard lock(send_mutex_);
  if (finished_) return;
  const size_t size = message.ByteSizeLong();
  message.SerializeWithCachedSizesToArray(static_cast<uint8_t*>(transport_->reserve(size)));
  counters_.bytes_sent += size;
  transport_->send(more);
}

void Channel::run(bool probe) {
  transport_->start();
  send(hello_message(probe));
  std::string reason = receive_until_end();
  if (!reason.empty()) transport_->cancel();
  {
    const std::lock_guard lock(send_mutex_);
    finished_ = true;
  }
  const Ending ending = transport_->finish();
  if (reason.empty()) reason = describe(ending);
  std::unique_lock lock(mutex_);
  refusal_ = reason;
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
      if (message.has_failure()) return describe({true, message.failure().reason().c_str()});
      if (message.has_welcome() == welcomed_) throw proto::ProtocolError("it did not start with one Welcome");
      if (welcomed_) {
        handlers_.on_message(message);
        continue;
      }
      server_ = read_welcome(message.welcome());
      const std::lock_guard lock(mutex_);
      welcomed_ = true;
      changed_.notify_all();
    }
  } catch (const proto::ProtocolError& error) {
    return "cannot use the server at " + address_ + ": " + error.what();
  } catch (const std::exception& error) {
    return error.what();
  }
  return "";
}

std::string Channel::describe(Ending ending) const {
  const std::string reason = proto::printable(ending.reason);
  if (ending.reached_server) {
    return "the server at " + address_ + (welcomed_ ? " ended the session" : " refused the session") +
           (reason.empty() ? "" : ": " + reason);
  }
  if (welcomed_) return "lost the connection to " + address_ + " (" + innermost_cause(reason) + ")";
  return "cannot reach " + address_ + " (" + innermost_cause(reason) + "); is \"glrelay serve\" running there?";
}

}  // namespace glrelay::client
