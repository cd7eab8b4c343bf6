// One mailbox for each context, in which the server's answers wait for the thread that asked.
#pragma once

#include <deque>
#include <map>

#include "client_lib/link/channel/messages.h"
#include "client_lib/link/channel/monitor.h"
#include "pixels/frames/array_codec.h"

namespace glrelay::client {

class Mailboxes {
 public:
  explicit Mailboxes(Monitor& monitor) : monitor_(monitor) {}

  void open(uint32_t context);
  void close(uint32_t context);
  // On the receiving thread. Throws proto::ProtocolError for an answer to no question. A reply may have lent
  // bytes.
  void receive(const v1::ServerMessage& message, proto::Bytes lent = {},
               std::shared_ptr<const void> loan = nullptr);

  // Both throw SessionLost. `reply` trades its memory with the mailbox's, so that a reply allocates nothing.
  v1::ContextInfo wait_for_info(uint32_t context);
  void wait_for_reply(uint32_t context, Reply& reply);
  // A reply is coming that nobody waits for. It is taken in its turn like any other.
  void expect_reply(uint32_t context);
  bool has_reply(uint32_t context);
  std::vector<Notice> take_notices(uint32_t context);
  Verdicts take_verdicts(uint32_t context);
  // Goes up whenever verdicts arrive for any context.
  uint64_t verdicts_received() const { return verdicts_received_; }

 private:
  struct Mailbox {
    std::optional<v1::ContextInfo> info;
    Reply arriving;
    std::deque<Reply> replies;
    size_t expected = 0;
    bool is_closed = false;
    Verdicts verdicts;
    std::vector<Notice> notices;
  };

  Mailbox& expecting(uint32_t context);
  void receive_reply(const v1::Reply& piece, proto::Bytes data, proto::Bytes lent,
                     std::shared_ptr<const void> loan);
  void receive_notice(const v1::Notice& notice);

  Monitor& monitor_;
  std::map<uint32_t, Mailbox> mailboxes_;
  pixels::ArrayUnpacker unpacker_;
  std::atomic<uint64_t> verdicts_received_ = 0;
};

}  // namespace glrelay::client
