// A stream of whole messages to a server. A dropped connection is made again behind this interface, and no
// message is lost or repeated.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>

// The generated header would meet Xlib's macros.
namespace glrelay::v1 {
enum EndCause : int;
}

namespace glrelay::client {

struct FailoverOptions {
  // For the journal. /tmp is often in memory.
  std::string folder = "/var/tmp";
  uint64_t journal_bytes = uint64_t{4} << 30;
  // How long to look for another server.
  uint32_t seconds = 60;
  // What the journal is for: moving when the server is lost, and drawing what the program reads of an undrawn
  // session.
  bool moves = true;
  bool draws_reads = false;
};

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
  // Those of FailoverOptions. Without a folder, there is no failover.
  const char* journal_folder = "";
  const char* journal_bytes = "";
  const char* failover_seconds = "";
  // Unless it is empty, a server that is full or draining is not tried again.
  const char* tries_once = "";
  // Those of FailoverOptions too, and empty for false.
  const char* moves = "";
  const char* draws_reads = "";
};

struct Ending {
  bool reached_server;
  const char* reason;
  v1::EndCause cause = {};
};

// How a message came off the link. A video frame is handed on as raw pixels, in one or more messages.
struct Arrival {
  // As os::now().
  double time;
  // Zero for the further pieces of a video frame.
  uint32_t bytes;
  bool was_video = false;
  // The seconds that the bridge has taken to make this piece of a video frame.
  float decoding = 0;
};

struct Received {
  std::span<const std::byte> message;
  Arrival arrival;
};

class Transport {
 public:
  virtual ~Transport() = default;

  // One thread calls start(), then receive() until it fails, and then finish(), even if one of them has thrown
  // Error or proto::ProtocolError.
  virtual void start() = 0;
  // The bytes last until the next call.
  virtual std::optional<Received> receive() = 0;
  // The server will not wait for this client to come back.
  virtual Ending finish() = 0;

  // One thread at a time fills the memory from reserve() and sends it. There is none once the stream has ended.
  // `more` says that another message follows at once.
  virtual void* reserve(size_t size) = 0;
  virtual void send(bool more) = 0;
  // From the same thread: returns once the server knows that it need not wait for this client to come back.
  virtual void leave() {}

  // From any thread: makes the calls above return.
  virtual void cancel() = 0;
};

using TransportPointer = std::unique_ptr<Transport>;

// Throws Error.
TransportPointer open_transport(const TransportOptions& options);

}  // namespace glrelay::client
