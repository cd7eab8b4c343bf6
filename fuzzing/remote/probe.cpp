#include "fuzzing/remote/probe.h"

#include <utility>

#include "recording/printer/answers.h"

namespace glrelay::fuzz {
namespace {

enum Token : uint64_t { kPlain = 1, kEndsAnswer };

}  // namespace

Probe::Probe(const client::Endpoint& server, const double& patience)
    : patience_(patience),
      channel_(
          server, *counters_, client::hello_message(false),
          {[this](const v1::ServerMessage& message, const client::Arrival& /*arrival*/) { receive(message); },
           [this](const std::string& reason) {
             const std::lock_guard lock(mutex_);
             ending_ = reason;
             changed_.notify_all();
           }}) {
  v1::Welcome wanted;
  *wanted.add_formats() = trial_format();
  format_ = client::format_index(channel_.server(), client::read_formats(wanted)[0]);
  const v1::ClientMessage surface = surface_message(format_);
  frames_.allow({static_cast<int>(surface.create_surface().width()),
                 static_cast<int>(surface.create_surface().height())});
  send({surface});
}

void Probe::receive(const v1::ServerMessage& message) {
  if (message.has_frame()) return frames_.receive(message.frame());
  const std::lock_guard lock(mutex_);
  if (message.has_context_info()) was_refused_ = !message.context_info().refusal().empty();
  if (message.has_reply() && asks_errors_) {
    if (is_reply_whole_)
      earlier_replies_ += recording::answer_of(proto::as_bytes(std::exchange(latest_reply_, {})));
    latest_reply_ += message.reply().data();
    is_reply_whole_ = !message.reply().more();
  }
  if (!message.has_pong()) return;
  if (message.pong().token() == kEndsAnswer)
    answers_.push_back(
        {asks_errors_ ? proto::Reader(proto::as_bytes(latest_reply_)).get<uint32_t>() : 0, earlier_replies_});
  earlier_replies_.clear();
  latest_reply_.clear();
  is_reply_whole_ = false;
  ++pongs_;
  changed_.notify_all();
}

void Probe::send(const std::vector<v1::ClientMessage>& messages) {
  for (const v1::ClientMessage& message : messages) channel_.send(message, true);
}

void Probe::ping(bool ends_answer) {
  v1::ClientMessage message;
  message.mutable_ping()->set_token(ends_answer ? kEndsAnswer : kPlain);
  channel_.send(message, ends_answer);
  ++pings_;
}

bool Probe::wait() {
  ping(false);
  std::unique_lock lock(mutex_);
  while (pongs_ < pings_ && ending_.empty()) {
    if (!changed_.wait_for(lock, std::chrono::duration<double>(patience_),
                           [&, before = pongs_] { return pongs_ != before || !ending_.empty(); }))
      break;
  }
  return pongs_ >= pings_;
}

bool Probe::open(const v1::CreateContext& context) {
  const std::vector<v1::ClientMessage> messages = opening_messages(context, ++context_, format_);
  send({messages[0]});
  if (!wait()) return false;
  if (!was_refused()) send({messages[1]});
  return true;
}

bool Probe::run(std::span<const Call> calls, bool one_by_one, bool asks_errors) {
  {
    const std::lock_guard lock(mutex_);
    asks_errors_ = asks_errors;
    answers_.clear();
  }
  if (!one_by_one) send(messages_of(calls, context_));
  for (const Call& call : calls.first(one_by_one ? calls.size() : 0)) {
    send(messages_of(asks_errors ? Calls{call, Call::of(proto::Opcode::GetError)} : Calls{call}, context_));
    ping(true);
  }
  return wait();
}

bool Probe::close() {
  send(closing_messages(context_));
  return wait();
}

bool Probe::was_refused() const {
  const std::lock_guard lock(mutex_);
  return was_refused_;
}

std::vector<Probe::Answer> Probe::take_answers() {
  const std::lock_guard lock(mutex_);
  return std::exchange(answers_, {});
}

std::string Probe::ending() const {
  const std::lock_guard lock(mutex_);
  return ending_;
}

}  // namespace glrelay::fuzz
