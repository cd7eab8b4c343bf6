// The glGet names that a client can answer for. The rows are generated from registry/state.txt, which explains
// them.
#pragma once

#include <span>

#include "proto/gl_types.h"

namespace glrelay::proto {

enum class StateType : uint8_t { kInt, kBool, kCap, kFloat, kColor, kRaw, kMatrix };

struct StateRow {
  enum Flag : uint32_t {
    kUnit = 1,
    kFixedUnit = 2,
    kDraw = 4,
    kRead = 8,
    kVertex = 16,
    kTransposed = 32,
    kNamed = 64,
    kConstant = 128,
    // Drivers differ on which attribute groups hold it.
    kGroupsUnsure = 256,
  };

  GLenum pname;
  StateType type;
  uint8_t count;
  uint32_t flags;
  GLbitfield groups;
  GLbitfield client_groups;

  bool has(uint32_t any_flag) const { return (flags & any_flag) != 0; }
  bool is_real() const {
    return type == StateType::kFloat || type == StateType::kColor || type == StateType::kMatrix;
  }
};

// Sorted by pname.
std::span<const StateRow> state_rows();
const StateRow* find_state(GLenum pname);
// It is one of the limits that overlay.toml matches, whether or not a context has it.
bool is_constant(GLenum pname);

// One entry of the reply to GetValues. `count` doubles follow it.
struct StateValue {
  // Which calls take the name in this context.
  enum Use : uint32_t { kGet = 1, kIsEnabled = 2 };

  GLenum pname;
  uint32_t uses;
  uint32_t count;
};

}  // namespace glrelay::proto
