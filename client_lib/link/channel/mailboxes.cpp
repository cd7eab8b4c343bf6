#include "client_lib/link/channel/mailboxes.h"

#include <utility>

#include "pixels/frames/frame_message.h"

namespace glrelay::client {
namespace {

constexpr size_t kMaxNotices = 256;
// Far more than a client leaves unsettled.
constexpr size_t kMaxOutcomes = size_t{1} << 22;
constexpr size_t kKeptReplyBytes = size_t{32} << 20;

}  // namespace

void Mailboxes::open(uint32_t context) {
  const auto lock = monitor_.lock();
  mailboxes_.try_emplace(context);
}

void Mailboxes::close(uint32_t context) {
  const auto lock = monitor_.lock();
  Mailbox& mailbox = mailboxes_[context];
  mailbox.is_closed = true;
  if (mailbox.replies.size() >= mailbox.expected) mailboxes_.erase(context);
}

Mailboxes::Mailbox& Mailboxes::expecting(uint32_t context) {
  const auto found = mailboxes_.find(context);
  if (found == mailboxes_.end() || found->second.replies.size() > found->second.expected)
    throw proto::ProtocolError("it answered what was not asked");
  return found->second;
}

void Mailboxes::receive_reply(const v1::Reply& piece, proto::Bytes data, proto::Bytes lent,
                              std::shared_ptr<const void> loan) {
  Mailbox& mailbox = expecting(piece.context());
  append_reply(piece, data, mailbox.arriving);
  if (piece.more()) return;
  mailbox.arriving.lent = lent;
  mailbox.arriving.loan = std::move(loan);
  mailbox.replies.push_back(std::exchange(mailbox.arriving, {}));
  if (mailbox.is_closed && mailbox.replies.size() >= mailbox.expected) mailboxes_.erase(piece.context());
}

void Mailboxes::receive_notice(const v1::Notice& notice) {
  const auto found = mailboxes_.find(notice.context());
  if (found == mailboxes_.end()) return;
  Mailbox& mailbox = found->second;
  if (notice.outcomes().empty() && notice.wrong_claims() == 0 && notice.out_of_memory() == 0) {
    // A context that never looks loses nothing by this: it can still ask.
    if (mailbox.notices.size() < kMaxNotices) mailbox.notices.push_back(read_notice(notice));
    return;
  }
  Verdicts& verdicts = mailbox.verdicts;
  if (verdicts.outcomes.size() > kMaxOutcomes) throw proto::ProtocolError("it answered what was not asked");
  verdicts.outcomes.insert(verdicts.outcomes.end(), notice.outcomes().begin(), notice.outcomes().end());
  verdicts.wrong_claims += notice.wrong_claims();
  verdicts.out_of_memory = verdicts.out_of_memory || notice.out_of_memory() != 0;
  ++verdicts_received_;
}

void Mailboxes::receive(const v1::ServerMessage& message, proto::Bytes lent, std::shared_ptr<const void> loan) {
  const proto::Bytes data = unpacker_.unpack(pixels::read_array(message.reply()));
  auto lock = monitor_.lock();
  if (message.has_notice()) return receive_notice(message.notice());
  if (message.has_reply()) receive_reply(message.reply(), data, lent, std::move(loan));
  if (message.has_context_info()) expecting(message.context_info().context()).info = message.context_info();
  lock.unlock();
  if (!message.reply().more()) monitor_.notify();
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
  monitor_.wait(lock, [&] { return !mailbox.replies.empty(); });
  std::swap(reply, mailbox.replies.front());
  if (std::string& used = mailbox.replies.front().data;
      mailbox.arriving.data.empty() && used.capacity() <= kKeptReplyBytes) {
    used.clear();
    used.swap(mailbox.arriving.data);
  }
  mailbox.replies.pop_front();
  mailbox.expected -= mailbox.expected > 0 ? 1 : 0;
}

void Mailboxes::expect_reply(uint32_t context) {
  if (monitor_.has_failed()) return;
  const auto lock = monitor_.lock();
  ++mailboxes_[context].expected;
}

bool Mailboxes::has_reply(uint32_t context) {
  if (monitor_.has_failed()) return false;
  const auto lock = monitor_.lock();
  return !mailboxes_[context].replies.empty();
}

Verdicts Mailboxes::take_verdicts(uint32_t context) {
  if (monitor_.has_failed()) return {};
  const auto lock = monitor_.lock();
  return std::exchange(mailboxes_[context].verdicts, {});
}

std::vector<Notice> Mailboxes::take_notices(uint32_t context) {
  if (monitor_.has_failed()) return {};
  const auto lock = monitor_.lock();
  return std::exchange(mailboxes_[context].notices, {});
}

}  // namespace glrelay::client
