// A seeded run of GL calls that can be made directly and through the relay, and that logs all that it is told.
#pragma once

#include <glrelay/glrelay.h>

#include <random>

#include "proto/enum_names.h"
#include "proto/object_kinds.h"
#include "proto/state_table.h"
#include "render_core/backends/functions.h"

class Script {
 public:
  Script(const glrelay::render::Driver& gl, uint32_t seed, std::function<void(int)> use_context)
      : gl(gl), use_context(std::move(use_context)), dice_(seed) {}

  size_t below(size_t limit) { return dice_() % limit; }

  template <class T = GLenum>
  T pick(std::initializer_list<std::type_identity_t<T>> choices) {
    return choices.begin()[below(choices.size())];
  }

  // A token of the registry's group, or a number at or near some limit. It need not be valid.
  template <class T>
  T any(std::string_view group) {
    const auto tokens = glrelay::proto::enum_group(group.empty() ? "none" : group);
    double value = pick<double>(
        {0, 1, 1, 2, 3, 0.25, 0.1, -1, 5, 200, 256, 300, GL_LINEAR, GL_UPPER_LEFT, GL_SINGLE_COLOR});
    if (!tokens.empty() && below(8) != 0) value = tokens[below(tokens.size())].value;
    note(value);
    return std::is_floating_point_v<T> ? static_cast<T>(value) : static_cast<T>(static_cast<int64_t>(value));
  }

  template <class T>
  std::vector<T> any_array(std::string_view /*group*/) {
    std::vector<T> values(400);
    for (size_t i = 0; i < 4; ++i) values[i] = any<T>("");
    return values;
  }

  void switch_context();

  // Starts a line of the log.
  void say(const std::string& what) { log.push_back(what); }
  void note(double value);
  void note_error();
  // Asks for a row of the state table in one of the forms, the last of which is glIsEnabled.
  static constexpr int kForms = 7;
  void ask(GLenum pname, int form);

  // The program's objects, by kind. The log has their positions here, since the names differ from run to run.
  GLuint object(glrelay::proto::ObjectKind kind);
  void note_name(glrelay::proto::ObjectKind kind, GLuint name);
  std::array<std::array<GLuint, 4>, glrelay::proto::kObjectKinds> names{};

  const glrelay::render::Driver& gl;
  const std::function<void(int)> use_context;
  std::vector<std::string> log;
  uint64_t questions = 0;
  // GLES has no glGetDoublev.
  bool has_doubles = true;

 private:
  std::mt19937 dice_;
  int context_ = 0;
  decltype(names) others_names_{};
};

struct StateSetter {
  const char* name;
  std::vector<GLenum> rows;
  void (*call)(Script&);
};

const std::vector<StateSetter>& state_setters();

struct ScriptCounts {
  uint64_t questions = 0;
  uint64_t round_trips = 0;
};

// Runs the script on two sharing contexts: directly, then relayed, then relayed again with all that the client
// has learnt, and then, if it is short, in the checking mode. Requires the same log each time. Returns the
// counts of the third run.
ScriptCounts compare_with_direct(glrelay::Api api, uint32_t seed, const std::function<void(Script&)>& run);
// False for GLES on a back end that has none.
bool can_run(glrelay::Api api);
