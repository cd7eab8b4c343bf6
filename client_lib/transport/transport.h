// A stream of whole messages to a server. gRPC is behind it, in a library of its own that is loaded at the
// first connection: it brings some sixty other libraries, which a program that never draws should not pay for.
//
// A dropped connection is made again behind this interface, and no message is lost or repeated.
//
// Only plain data crosses this interface, and nothing is freed by the side that did not allocate it.
#pragma once

#include <cstddef>
#include <memory>

namespace glrelay::client {

// None is null. The certificates and the key are PEM text.
struct TransportOptions {
  const char* target;
  const char* method;
  // Empty for no TLS, or "system" for the machine's own authorities.
  const char* authorities = "";
  const char* certificate = "";
  const char* key = "";
  const char* server_name = "";
  const char* token = "";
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
  // Tells the server not to wait for this client once the connection ends.
  virtual void leave() = 0;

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
