// Carries any number of local connections over one pair of pipes, such as ssh's input and output. It thus needs
// no forwarding, which many sites turn off, and opens no port. Neither end trusts the other.
//
// One end listens on some sockets. For each connection that it accepts, the other connects to its own socket of
// the same number.
#pragma once

#include <atomic>
#include <map>
#include <string>
#include <vector>

#include "os/descriptor.h"
#include "os/message_socket.h"

namespace glrelay::cli {

class Tunnel {
 public:
  // It does not own the pipes. SIGPIPE has to be blocked or ignored.
  Tunnel(int input, int output, std::vector<os::Descriptor> listeners, std::vector<std::string> targets);

  // Returns true once `stop` can be read, and false if the other end has gone or has broken the protocol.
  bool run(int stop);
  // From any thread.
  size_t connections() const { return connections_; }

 private:
  // Bytes that wait to be written.
  struct Queue {
    // False if the descriptor is of no more use.
    bool write_to(int descriptor);
    size_t size() const { return bytes.size() - start; }

    std::string bytes;
    size_t start = 0;
  };

  struct Stream {
    os::Descriptor socket;
    Queue waiting = {};
    // The other end has closed it, and it goes once all has been written.
    bool is_ending = false;
  };

  void send(os::Envelope envelope, std::string_view bytes = {});
  void accept(uint32_t number);
  // These say whether the tunnel, or the stream, goes on.
  bool read_other_end();
  bool take(os::Envelope envelope, std::string_view bytes);
  bool serve(uint32_t id, Stream& stream, bool can_read);

  const int input_;
  const int output_;
  const std::vector<os::Descriptor> listeners_;
  const std::vector<std::string> targets_;
  std::map<uint32_t, Stream> streams_;
  uint32_t last_id_ = 0;
  std::atomic<size_t> connections_ = 0;
  std::string incoming_;
  Queue outgoing_;
  std::vector<char> piece_;
};

}  // namespace glrelay::cli
