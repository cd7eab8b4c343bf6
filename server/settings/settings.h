// What `glrelay serve` has been told.
#pragma once

#include <optional>
#include <string>

#include "proto/address.h"
#include "proto/protocol.h"

namespace glrelay::server {

// Sizes are in bytes and times in seconds. docs/security.md gives the reasons for the values.
struct Limits {
  uint32_t clients = 128;
  uint32_t unauthenticated = 256;
  uint64_t message = proto::kMaxMessageBytes;
  uint64_t memory = uint64_t{8} << 30;
  uint32_t surface_size = proto::kMaxSurfaceSize;
  uint32_t contexts = 1024;
  uint32_t surfaces = 4096;
  uint64_t queue = uint64_t{32} << 20;
  uint32_t handshake_time = 10;
  uint32_t batch_time = 120;
  uint32_t silence_time = 40;
  uint32_t resume_time = 30;
  uint32_t drain_time = 30;
};

// Paths, and what holds without them.
struct AccessFiles {
  std::string tls_cert;
  std::string tls_key;
  std::string client_ca;
  std::string token_file;
  std::string admin_token_file;
  // Without credentials, every user is served.
  bool is_insecure = false;
};

struct Settings {
  proto::Address listen;
  std::optional<proto::Address> http;
  std::string backend = "auto";
  // auto, software, all or a GPU's number.
  std::string device = "auto";
  bool json_log = false;
  // The server of one `glrelay run`: it logs only trouble, limits neither memory nor time, takes only
  // the signals of os/job_signals.h, and removes its socket's folder when it ends.
  bool is_private = false;
  // For the private server of `glrelay ssh`: the socket of what shows its frames. Its clients are on another
  // machine, so their memory and their batches stay limited.
  std::string screen;
  AccessFiles access;
  Limits limits;
};

}  // namespace glrelay::server
