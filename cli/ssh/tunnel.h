// Carries any number of streams over one pair of pipes, such as ssh's input and output. It thus needs no
// forwarding, which many sites turn off, and only one session. Neither end trusts the other.
//
// Some streams are there from the start. Beyond those, one end listens, and for each connection that it accepts
// the other makes one.
#pragma once

#include <atomic>
#include <functional>
#include <map>
#include <string>
#include <vector>

#include "os/descriptor.h"
#include "os/message_socket.h"

namespace glrelay::cli {

class Tunnel {
 public:
  using Connect = std::function<os::Descriptor()>;
  enum Outcome {
    kStopped,
    // The other end has been stopped.
    kLeft,
    // It has gone without a word, or has broken the protocol.
    kBroken,
  };

  // It owns neither the pipes nor the listener. SIGPIPE has to be blocked or ignored.
  Tunnel(int input, int output, int listener) : Tunnel(input, output, listener, nullptr) {}
  Tunnel(int input, int output, Connect connect) : Tunnel(input, output, -1, std::move(connect)) {}

  // Before it runs, and in the same order at both ends. A stream may be a pipe in either direction.
  void attach(os::Descriptor end);
  // It is stopped once `stop` can be read.
  Outcome run(int stop);
  // From any thread. Those that were attached do not count.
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

  // So much of a stream may be on its way, and one that is not being read holds no other up.
  static constexpr size_t kWindow = 4 << 20;

  struct Stream {
    os::Descriptor end;
    Queue waiting = {};
    size_t may_send = kWindow;
    // Written here, and not yet confirmed to the other end.
    size_t passed = 0;
    // The other end has closed it, and it goes once all has been written.
    bool is_ending = false;
  };

  Tunnel(int input, int output, int listener, Connect connect);

  void send(uint32_t kind, std::string_view bytes = {});
  void add(os::Descriptor end);
  void say_goodbye();
  // These say whether the tunnel, or the stream, goes on.
  bool read_other_end();
  bool take(uint32_t kind, std::string_view bytes);
  bool serve(uint32_t id, Stream& stream, bool can_read);

  const int input_;
  const int output_;
  const int listener_;
  const Connect connect_;
  std::map<uint32_t, Stream> streams_;
  uint32_t last_id_ = 0;
  uint32_t attached_ = 0;
  bool has_left_ = false;
  std::atomic<size_t> connections_ = 0;
  std::string incoming_;
  Queue outgoing_;
  std::vector<char> piece_;
};

}  // namespace glrelay::cli
