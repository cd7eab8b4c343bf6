// What the client knows of one context's state, from which it predicts what the driver will say.
#pragma once

#include <unordered_set>

#include "client_lib/answers/model/attribute_stack.h"
#include "client_lib/answers/model/claims.h"
#include "client_lib/answers/model/share_group.h"
#include "proto/state_table.h"

namespace glrelay::client {

class Prediction;
struct DisplayList;

class ContextModel {
 public:
  // `share` is the model of a context that this one shares objects with, or null.
  ContextModel(const ContextOptions& options, const ContextInfo& info, const ContextModel* share,
               std::shared_ptr<Facts> facts, ShareGroup& group, Pointers& pointers, CommandStream& stream);
  ContextModel(const ContextModel&) = delete;
  ContextModel& operator=(const ContextModel&) = delete;

  // Before the context is destroyed.
  void leave_group();

  // A slot of the context's own, or of an object's.
  const Slot& slot(Record& record, Field field);
  // Which calls take this row's name here; see proto::StateValue.
  uint32_t uses(GLenum pname) const;
  // An integer limit, or 0 if the context has none of that name.
  GLint limit(GLenum pname) const;
  // One round trip, for this row and for every other that the program has asked for and that is unknown now.
  void fetch(GLenum pname);
  // The reply to the last command queued should be this, which the disk cache says.
  void verify(std::shared_ptr<const std::string> expected, uint16_t opcode);

  // Takes in the outcomes that have arrived for any context of the group.
  void settle();
  // A reply to the last command queued has been waited for.
  void take_reply();
  // The server may be between glBegin and glEnd, where there can be no checkpoint.
  bool may_be_in_begin_end() const { return pointers.in_begin_end || is_adrift; }
  // Whether asking the server what the program may ask next is worth it, and would go unnoticed.
  bool may_guess() { return stream.link().is_far() && may_work_unnoticed(); }
  bool may_work_unnoticed();
  // At a swap, and when the context stops being current.
  void end_frame();
  void note_current(bool is_current);
  // The signatures say all that GL can tell of the two surfaces, except their size.
  void note_surfaces(Signature draw, Signature read);

  // For the SharedModel.
  void spoil(Stamp from);
  void forget(Loss loss);

  const ContextInfo& info;
  ShareGroup& group;
  Pointers& pointers;
  CommandStream& stream;
  const std::shared_ptr<Facts> facts;
  const std::shared_ptr<SharedModel> shared;
  std::optional<Claims> claims;
  // Of the driver and the kind of context. Every key starts with it.
  Signature kind;

  const std::shared_ptr<Record> state = std::make_shared<Record>();
  const std::shared_ptr<Record> default_framebuffer = std::make_shared<Record>();
  const std::shared_ptr<Record> proxy_textures = std::make_shared<Record>();
  // For a context's own transform feedback object.
  const std::shared_ptr<Record> default_feedback = std::make_shared<Record>();
  // The display list that is being compiled.
  std::shared_ptr<DisplayList> open_list;
  AttributeStack attributes;
  AttributeStack client_attributes;
  // The rows that the program has asked for, and those that can no longer be followed.
  std::unordered_set<GLenum> asked;
  std::unordered_set<GLenum> abandoned;

  // The GL call that is running, if it has a rule.
  Prediction* call = nullptr;
  // Vertex calls cannot fail here; and besides, nobody has asked for the current values that some of them set.
  bool skips_vertex_calls = true;
  bool skips_current_values = true;
  // Calls that change nothing are predicted only for a while after the program's last glGetError.
  uint32_t calls_until_errors_are_ignored = 0;
  static constexpr uint32_t kCallsThatCount = 200000;
  // A display list may have begun or ended a primitive. Nothing is followed until a reply says where things
  // stand.
  bool is_adrift = false;
  // Only once these are set can blending and assembly programs make a draw fail.
  bool has_used_special_blending = false;
  bool has_used_assembly_programs = false;
  bool has_used_color_material = false;
  bool has_chosen_front_buffer = false;
  // An error that the server had when the client took the one that it had predicted.
  GLenum late_error = GL_NO_ERROR;
  // The last replies to the queries whose values drift, by their keys.
  std::unordered_map<uint64_t, std::shared_ptr<const std::string>> readings;
  // What the program's last link was made of, and the shaders that it has compiled since.
  struct {
    std::vector<GLenum> types;
    Slot inputs;
    std::vector<std::pair<GLuint, std::weak_ptr<Record>>> compiled;
  } linking;
  // The key and the description of a link that the server has tried on a guess.
  std::pair<Signature, std::shared_ptr<const std::string>> guessed_link;
  // For each pixel buffer whose contents are on their way: the last fence that had been made before. Empty
  // until one is.
  std::optional<std::deque<uint64_t>> fences_before_pushes;
  // The reply that the running query has been given here.
  proto::Writer answer;

 private:
  struct Initial {
    uint32_t uses = 0;
    Slot slot;
  };

  // By the position of the row.
  std::vector<Initial> initial_;
  uint64_t verdicts_seen_ = 0;
};

// A matrix's slot holds one of these if its elements are known.
struct Matrix {
  std::array<float, 16> elements;
  // False once the client has multiplied it, as the driver may round differently.
  bool is_exact;
};

// Whether two replies to a query say the same.
bool is_same_reply(proto::Bytes one, proto::Bytes other, uint16_t opcode);

}  // namespace glrelay::client
