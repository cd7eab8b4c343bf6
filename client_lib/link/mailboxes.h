// One mailbox for each context, in which the server's answers wait for the thread that asked.
#pragma once

#include <map>

#include "client_lib/link/messages.h"
#include "client_lib/link/monitor.h"

namespace glrelay::client {

class Mailboxes {
 public:
  explicit Mailboxes(Monitor& monitor) : monitor_(monitor) {}

  void open(uint32_t context);
  void close(uint32_t context);
  // On the receiving thread. Throws proto::ProtocolError for an answer to no question.
  void receive(const v1::ServerMessage& message);

  // Both throw SessionLost. `reply` trades its memory with the mailbox's, so that a reply allocates nothing.
  v1::ContextInfo wait_for_info(uint32_t context);
  void wait_for_reply(uint32_t context, Reply& reply);
  std::vector<Notice> take_notices(uint32_t context);

 private:
  struct Mailbox {
    std::optional<v1::ContextInfo> info;
    Reply reply;
    bool complete = false;
    std::vector<Notice> notices;
  };

  Mailbox& expecting(uint32_t context);

  Monitor& monitor_;
  std::map<uint32_t, Mailbox> mailboxes_;
};

}  // namespace glrelay::client
