// A stream of whole messages to a server. gRPC is behind it, in a library of its own that is loaded at the
// first connection: it brings some sixty other libraries, which a program that never draws should not pay for.
//
// Only plain data crosses this interface, and nothing is freed by the side that did not allocate it.
#pragma once

#include <cstddef>
#include <memory>

namespace glrelay::client {

struct TransportOptions {
  const char* target;
};

struct Ending {
  bool reached_server;
  const char* reason;
};

class Transport {
 public:
  // One thread calls start(), then receive() until it fails, then finish().
  virtual void start() = 0;
  // The bytes last until the next call.
  virtual bool receive(const void** data, size_t* size) = 0;
  virtual Ending finish() = 0;

  // One thread at a time fills the memory from reserve() and sends it. `more` says that another message
  // follows at once.
  virtual void* reserve(size_t size) = 0;
  virtual bool send(bool more) = 0;

  // From any thread: makes the calls above return.
  virtual void cancel() = 0;
  virtual void destroy() = 0;

 protected:
  ~Transport() = default;
};

struct DestroyTransport {
  void operator()(Transport* transport) const { transport->destroy(); }
};

using TransportPointer = std::unique_ptr<Transport, DestroyTransport>;

// Throws Error if the library cannot be loaded.
TransportPointer open_transport(const TransportOptions& options);

}  // namespace glrelay::client

extern "C" [[gnu::visibility("default")]] glrelay::client::Transport* glrelay_open_transport(
    const glrelay::client::TransportOptions* options);
