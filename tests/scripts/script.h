// A seeded run of GL calls that can be made directly and through the relay, and that logs all that it is told.
#pragma once

#include <glrelay/glrelay.h>

#include <random>

#include "proto/enum_names.h"
#include "proto/object_kinds.h"
#include "proto/state_table.h"
#include "render_core/backends/functions.h"

// A fuzzer makes the first choices itself, a byte each.
struct ScriptDice {
  uint32_t seed;
  std::string_view choices = {};
};

class Script {
 public:
  Script(const glrelay::render::Driver& gl, const ScriptDice& dice, std::function<void(int)> use_context)
      : gl(gl), use_context(std::move(use_context)), choices(dice.choices), dice_(dice.seed) {}

  size_t below(size_t limit) {
    size_t number = choices.empty() ? dice_() : 0;
    for (size_t reach = 1; reach < limit && !choices.empty(); reach *= 256, choices.remove_prefix(1))
      number += reach * static_cast<uint8_t>(choices[0]);
    return number % limit;
  }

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
  bool is_direct = false;
  // Those that are left.
  std::string_view choices;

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

struct ScriptLog {
  std::vector<std::string> lines;
  ScriptCounts counts;

  // Empty if there is none.
  std::string difference_from(const ScriptLog& expected) const;
};

// Both run it on two sharing contexts. `failure` is set once the connection has failed.
ScriptLog run_directly(glrelay::Api api, const ScriptDice& dice, const std::function<void(Script&)>& run);
ScriptLog run_relayed(glrelay::Connection& connection, const std::string& failure, glrelay::Api api,
                      const ScriptDice& dice, const std::function<void(Script&)>& run);
