#include "client_lib/link/mailboxes.h"

#include <utility>

namespace glrelay::client {
namespace {

constexpr size_t kMaxNotices = 256;
constexpr size_t kKeptReplyBytes = size_t{32} << 20;

}  // namespace

void Mailboxes::open(uint32_t context) {
  const auto lock = monitor_.lock();
  mailboxes_.try_emplace(context);
}

void Mailboxes::close(uint32_t context) {
  const auto lock = monitor_.lock();
  mailboxes_.erase(context);
}

Mailboxes::Mailbox& Mailboxes::expecting(uint32_t context) {
  const auto found = mailboxes_.find(context);
  if (found == mailboxes_.end() || found->second.complete)
    throw proto::ProtocolError("it answered what was not asked");
  return found->second;
}

void Mailboxes::receive(const v1::ServerMessage& message) {
  auto lock = monitor_.lock();
  if (message.has_reply()) {
    Mailbox& mailbox = expecting(message.reply().context());
    append_reply(message.reply(), mailbox.reply);
    mailbox.complete = !message.reply().more();
  } else if (message.has_context_info()) {
    expecting(message.context_info().context()).info = message.context_info();
  } else if (message.has_notice()) {
    const auto found = mailboxes_.find(message.notice().context());
    // A context that never looks loses nothing by this: it can still ask.
    if (found != mailboxes_.end() && found->second.notices.size() < kMaxNotices)
      found->second.notices.push_back(read_notice(message.notice()));
  }
  lock.unlock();
  monitor_.notify();
}

v1::ContextInfo Mailboxes::wait_for_info(uint32_t context) {
  auto lock = monitor_.lock();
  Mailbox& mailbox = mailboxes_[context];
  monitor_.wait(lock, [&] { return mailbox.info.has_value(); });
  return std::move(*mailbox.info);
}

void Mailboxes::wait_for_reply(uint32_t context, Reply& reply) {
  auto lock = monitor_.lock();
  Mailbox& mailbox = mailboxes_[context];
  monitor_.wait(lock, [&] { return mailbox.complete; });
  mailbox.complete = false;
  std::swap(reply, mailbox.reply);
  mailbox.reply.data.clear();
  mailbox.reply.debug.clear();
  if (mailbox.reply.data.capacity() > kKeptReplyBytes) mailbox.reply.data.shrink_to_fit();
}

std::vector<Notice> Mailboxes::take_notices(uint32_t context) {
  if (monitor_.has_failed()) return {};
  const auto lock = monitor_.lock();
  return std::exchange(mailboxes_[context].notices, {});
}

}  // namespace glrelay::client
