// Every row of the state table, after every one of its setters and in every getter form, against the driver
// itself.

#include "script_comparison.h"
#include "tests/harness/catch.h"
#include "tests/scripts/script.h"

namespace {

using glrelay::Api;
using glrelay::proto::state_rows;
using glrelay::proto::StateRow;
using glrelay::proto::StateType;

void ask_in_every_form(Script& script, GLenum pname) {
  for (int form = 0; form < Script::kForms; ++form) {
    script.ask(pname, form);
    script.note_error();
  }
}

void set(Script& script, const StateSetter& setter) {
  script.say(setter.name);
  setter.call(script);
  script.note_error();
}

void set_capability(Script& script, GLenum cap, bool enabled) {
  script.say((enabled ? "Enable " : "Disable ") + std::to_string(cap));
  (enabled ? script.gl.Enable : script.gl.Disable)(cap);
  script.note_error();
}

// After these the client stops following some rows, or the stacks.
bool ends_following(const StateSetter& setter) {
  const std::string_view name = setter.name;
  return name.ends_with("ATI") || name.ends_with("FaceEXT") || name.ends_with("DefaultEXT");
}

void change_everything(Script& script) {
  for (const StateSetter& setter : state_setters()) {
    for (int i = 0; i < 3 && !ends_following(setter); ++i) set(script, setter);
  }
  for (const StateRow& row : state_rows()) {
    if (row.type == StateType::kCap) set_capability(script, row.pname, script.below(2) == 0);
  }
}

void require_mostly_local(ScriptCounts counts) { CHECK(counts.round_trips < counts.questions / 5); }

}  // namespace

TEST_CASE("a new context has the driver's value in every row and form", "[scripts]") {
  const Api api = GENERATE(filter(&can_run, values({Api::kCompatibility, Api::kCore, Api::kGles})));
  require_mostly_local(compare_with_direct(api, 0, [](Script& script) {
    for (const StateRow& row : state_rows()) ask_in_every_form(script, row.pname);
  }));
}

TEST_CASE("every setter leaves the driver's value and error in every form", "[scripts]") {
  const Api api = GENERATE(filter(&can_run, values({Api::kCompatibility, Api::kCore, Api::kGles})));
  require_mostly_local(compare_with_direct(api, 1, [&](Script& script) {
    for (const StateRow& row : state_rows()) {
      for (int i = 0; i < 3 && row.type == StateType::kCap; ++i) {
        set_capability(script, row.pname, i != 1);
        ask_in_every_form(script, row.pname);
      }
    }
    for (const bool last : {false, true}) {
      for (const StateSetter& setter : state_setters()) {
        // The server refuses these where it does not offer their extension, and Mesa does not.
        if (api != Api::kCompatibility && std::string_view(setter.name).ends_with("DefaultEXT")) continue;
        for (int i = 0; i < 8 && ends_following(setter) == last; ++i) {
          set(script, setter);
          for (const GLenum pname : setter.rows) ask_in_every_form(script, pname);
        }
      }
    }
  }));
}

TEST_CASE("each attribute group restores the rows that the driver's does", "[scripts]") {
  const GLbitfield mask = 1U << GENERATE(range(0, 20), 29);
  require_mostly_local(compare_with_direct(Api::kCompatibility, mask, [&](Script& script) {
    change_everything(script);
    script.gl.PushAttrib(mask);
    script.gl.PushClientAttrib(mask);
    change_everything(script);
    script.gl.PopClientAttrib();
    script.gl.PopAttrib();
    for (const StateRow& row : state_rows()) script.ask(row.pname, row.is_real() ? 1 : 0);
  }));
}

TEST_CASE("what changes under a deeper attribute level is restored only if the driver restores it",
          "[scripts]") {
  const bool has_changed_before = GENERATE(false, true);
  compare_with_direct(Api::kCompatibility, 2, [&](Script& script) {
    script.gl.PushAttrib(GL_ALL_ATTRIB_BITS);
    if (has_changed_before) script.gl.LineStipple(2, 5);
    script.gl.PushAttrib(GL_FOG_BIT);
    script.gl.LineWidth(3);
    script.gl.PointSize(2);
    script.gl.DrawBuffer(GL_NONE);
    script.gl.PopAttrib();
    script.gl.PopAttrib();
    for (const GLenum pname : {GL_LINE_WIDTH, GL_POINT_SIZE, GL_DRAW_BUFFER}) script.ask(pname, 1);
  });
}

TEST_CASE("a display list sets the rows when the driver's does", "[scripts]") {
  const GLenum mode = GENERATE(GL_COMPILE, GL_COMPILE_AND_EXECUTE);
  compare_with_direct(Api::kCompatibility, mode, [&](Script& script) {
    for (const StateSetter& setter : state_setters()) {
      const auto ask = [&] {
        for (const GLenum pname : setter.rows) script.ask(pname, 1);
      };
      script.gl.NewList(1, mode);
      for (int i = 0; i < 3; ++i) set(script, setter);
      script.gl.EndList();
      ask();
      for (int i = 0; i < 3; ++i) set(script, setter);
      script.gl.CallList(1);
      script.note_error();
      ask();
    }
  });
}
