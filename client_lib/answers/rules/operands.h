// The kinds of thing that rules hand to their words: a parameter's values, a query's output, an object in use.
#pragma once

#include "client_lib/answers/model/program_interface.h"
#include "client_lib/answers/rules/prediction.h"
#include "proto/wire/byte_runs.h"

namespace glrelay::client::rules {

using enum proto::ObjectKind;
using proto::ImageSize;
using proto::kNone;

// The value of a parameter that a pname names.
struct Values {
  template <class T>
  Values(GLenum pname, const T* values, bool is_fixed)
      : pname(pname),
        count(std::min<int64_t>(proto::value_count(pname), 4)),
        is_real(std::is_floating_point_v<T>),
        is_fixed(is_fixed) {
    std::copy_n(values, count, items.begin());
  }
  template <class T>
  requires std::is_arithmetic_v<T> Values(GLenum pname, T value, bool is_fixed)
      : pname(pname),
        count(1),
        is_real(std::is_floating_point_v<T>),
        is_fixed(is_fixed),
        items{static_cast<double>(value)} {}

  // A vector of integers is scaled, so it has no value here. `rule` tells apart the ways in which it is.
  Slot slot(const Rule& rule) const {
    const bool is_plain = !is_fixed && (is_real || count == 1);
    return {Signature::of(items[0], items[1], items[2], items[3], is_plain ? 0 : rule.number + 1), is_plain,
            items};
  }

  GLenum pname;
  size_t count;
  bool is_real;
  bool is_fixed;
  std::array<double, 4> items = {};
};

// Where a query writes.
struct Output {
  enum Type { kNowhere, kBoolean, kInteger, kInteger64, kFloat, kDouble, kFixed };

  Output() = default;
  template <class T>
  Output(T* data, bool is_fixed)
      : type(data == nullptr         ? kNowhere
             : is_fixed              ? kFixed
             : sizeof(T) == 1        ? kBoolean
             : std::is_integral_v<T> ? (sizeof(T) == 4 ? kInteger : kInteger64)
             : sizeof(T) == 4        ? kFloat
                                     : kDouble) {}

  Type type = kNowhere;
};

// A matrix that the program has given, by columns.
struct Elements {
  template <class T>
  Elements(const T* m, bool transposed) {
    for (size_t i = 0; i < 16; ++i) values[i] = static_cast<float>(m[transposed ? i % 4 * 4 + i / 4 : i]);
    given.add_array(m, 16);
    given.add(transposed, sizeof(T));
  }

  std::array<float, 16> values;
  Signature given;
};

// One of the matrix stacks. `pname` is 0 for one that is not followed.
struct MatrixUse {
  GLenum pname;
  GLenum depth;
  GLenum max_depth;
  uint32_t unit;
  bool is_fixed;
};

struct BufferUse {
  Record& record;
  GLuint name;
};

struct TextureUse {
  Record& record;
  // As the call gives it, or else the texture's own; 0 if that is not known.
  GLenum target;
  bool is_proxy = false;
};

struct Attachment {
  ObjectKind kind;
  int64_t name;
  int64_t face = 0;
  int64_t level = 0;
  // -1 for all of them.
  int64_t layer = 0;
};

// For the words' own use.

using Lists = std::vector<std::vector<uint32_t>>;

inline Field state_field(GLenum pname, uint32_t unit = 0) { return field(Family::kState, pname, unit); }
inline const Slot& state(Prediction& call, GLenum pname, uint32_t unit = 0) {
  return call.read(*call.model.state, state_field(pname, unit));
}
inline void write_state(Prediction& call, GLenum pname, Slot slot, uint32_t unit = 0) {
  call.write(*call.model.state, state_field(pname, unit), std::move(slot));
}

// Puts the slot's signature into the key.
inline const Slot& depend_on(Prediction& call, Record& record, Field field) {
  const Slot& slot = call.read(record, field);
  call.depend(slot.signature);
  return slot;
}

inline bool is_any(int64_t value, std::initializer_list<GLenum> values) {
  return std::ranges::count(values, value) != 0;
}

// One output of an answer.
inline void put_output(proto::Writer& answer, const void* output, proto::Bytes bytes) {
  proto::RunWriter runs(answer);
  if (output != nullptr && !bytes.empty()) runs.add(0, bytes);
}

template <class T>
void put_output(proto::Writer& answer, const T* output, std::type_identity_t<T> value) {
  put_output(answer, output, std::as_bytes(std::span(&value, 1)));
}

// Gives the answer, unless drivers could convert one of the values differently. A color is scaled to an
// integer.
bool answer_with(Prediction& call, Output output, std::span<const double> values, bool is_color = false,
                 bool is_exact = true);
inline bool answer_with(Prediction& call, Output output, double value) {
  return answer_with(call, output, {&value, 1});
}

// Null for name 0. It throws if the binding is not known.
Record* bound_object(Prediction& call, ObjectKind kind, GLenum binding, uint32_t unit = 0);
// The name's record, with the key depending on whether it is an object's. A name that has none gets a stand-in.
Record& find_object(Prediction& call, ObjectKind kind, GLuint name);
// For the calls of EXT_direct_state_access, which make the object if there is none.
Record& find_or_make(Prediction& call, ObjectKind kind, GLuint name, GLenum target = 0);
// Forgets what another context has done to an object that drivers may or may not share.
Record& as_own(Prediction& call, Record& record);
void depend_on_color_clamping(Prediction& call);
void forget_rows(Prediction& call, std::initializer_list<GLenum> pnames);
bool get_matrix(Prediction& call, const proto::StateRow& row, uint32_t unit, Output output);
bool get_array_state(Prediction& call, GLenum pname, Output output);
void detach_deleted(Prediction& call, const Record& image);
// The slot of one image. Its signature stands for the format, and its value is the size.
const Slot& image_of(Prediction& call, Record& texture, GLenum target, int64_t level);
void depend_on_all_images(Prediction& call, Record& texture);
Record& feedback_object(Prediction& call);
void set_feedback_buffer(Prediction& call, GLuint index, std::optional<bool> is_bound);
// Null if there is none. `keeps_unknown` says not to ask the server.
std::shared_ptr<const ProgramInterface> interface_of(Prediction& call, Record& object, GLuint name,
                                                     bool keeps_unknown = false);

// The commands that have given a program its inputs to a link, each with the program's name first.
using LinkInputs = std::vector<std::pair<proto::Opcode, std::string>>;
// Before a wait for a compile: has the server try the link that is likely to follow.
void guess_link(Prediction& call);

}  // namespace glrelay::client::rules
