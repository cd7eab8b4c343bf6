// What the server tells a context, in the client's own types, so that only the link needs the messages.
#pragma once

#include <glrelay/glrelay.h>
#include <unordered_map>
#include <unordered_set>

#include "proto/debug_message.h"
#include "proto/wire/reader.h"

namespace glrelay::client {

using proto::DebugMessage;

struct Reply {
  std::string data;
  bool no_error = false;
  std::vector<DebugMessage> debug;
  uint32_t stretch_error = 0;
  bool outside_begin_end = false;
  // If the server has lent the bytes of the output: the shared memory from there on, and what gives it back.
  proto::Bytes lent = {};
  std::shared_ptr<const void> loan = nullptr;

  // NOLINTNEXTLINE(google-explicit-constructor): most handlers want only the data.
  operator proto::Bytes() const { return proto::as_bytes(data); }
  // The next bytes of a reply that ends with a buffer's contents. Throws proto::ProtocolError.
  proto::Bytes contents(proto::Reader& rest, uint64_t size) const {
    return lent.empty() ? rest.bytes(size) : proto::Reader(lent).bytes(size);
  }
};

// What the server has found at a context's checkpoints.
struct Verdicts {
  std::vector<uint32_t> outcomes;
  uint64_t wrong_claims = 0;
  bool out_of_memory = false;
};

struct Notice {
  uint64_t batches;
  uint32_t error;
  std::vector<uint64_t> signaled_fences;
  std::vector<std::pair<uint32_t, uint64_t>> query_results;
};

struct DeviceInfo {
  bool is_gpu;
  uint32_t megabytes;
  bool has_images;
};

struct ContextInfo {
  uint32_t id = 0;
  Api api = Api::kCompatibility;
  std::string vendor;
  std::string renderer;
  std::string version;
  std::vector<std::string> extensions;
  std::unordered_set<uint32_t> known_state;
  uint32_t vertex_attribs = 0;
  uint32_t texture_coords = 0;
  std::unordered_map<uint32_t, int32_t> constants = {};
  std::string initial_state = {};
  std::string driver_id = {};

  // Whether this glGet name exists here. Only the names that the client follows are listed.
  bool has_state(uint32_t pname) const { return known_state.contains(pname); }
};

}  // namespace glrelay::client
