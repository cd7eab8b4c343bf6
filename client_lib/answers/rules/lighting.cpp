// Lights, materials, clip planes, texture environments and generated texture coordinates.
#include "client_lib/answers/rules/words.h"

namespace glrelay::client::rules {
namespace {

void set_slot(Prediction& call, Field field, Slot slot) {
  call.write(*call.model.state, field, std::move(slot));
}

// It is stored in eye coordinates.
Slot transformed(Prediction& call, Signature given) {
  Signature signature = Signature::of(given, state(call, GL_MODELVIEW_MATRIX).signature);
  // The next run will hardly have the same matrix.
  signature.make_transient();
  return Slot::known_by(signature);
}

void get_values(Prediction& call, Field field, GLenum pname, Output output) {
  const Slot& slot = call.read(*call.model.state, field);
  const bool is_set = slot.has_value && !slot.signature.is_default();
  if (is_set && output.type == Output::kFloat &&
      answer_with(call, output, std::span(slot.value).first(proto::value_count(pname))))
    return;
  call.depend(slot.signature, output.type);
}

Field environment(uint32_t unit, GLenum pname) { return field(Family::kTexEnv, pname, unit); }

}  // namespace

void set_light(Prediction& call, GLenum light, const Values& values) {
  const Slot slot = values.slot(call.rule());
  set_slot(call, field(Family::kLight, values.pname, light),
           is_any(values.pname, {GL_POSITION, GL_SPOT_DIRECTION}) ? transformed(call, slot.signature) : slot);
}

void get_light(Prediction& call, GLenum light, GLenum pname, Output output) {
  call.depend(light, pname);
  if (proto::value_count(pname) > 4) return call.doubt();
  get_values(call, field(Family::kLight, pname, light), pname, output);
}

void set_material(Prediction& call, GLenum face, const Values& values) {
  for (const GLenum side : {GL_FRONT, GL_BACK}) {
    if (face != side && face != GL_FRONT_AND_BACK) continue;
    const bool is_both = values.pname == GL_AMBIENT_AND_DIFFUSE;
    set_slot(call, field(Family::kMaterial, is_both ? GL_AMBIENT : values.pname, side),
             values.slot(call.rule()));
    if (is_both) set_slot(call, field(Family::kMaterial, GL_DIFFUSE, side), values.slot(call.rule()));
  }
}

void get_material(Prediction& call, GLenum face, GLenum pname, Output output) {
  call.depend(face, pname);
  uses_current_values(call);
  // Then any vertex may have changed the colors.
  if (proto::value_count(pname) > 4 || (call.model.has_used_color_material && pname != GL_SHININESS))
    return call.doubt();
  get_values(call, field(Family::kMaterial, pname, face), pname, output);
}

void set_clip_plane_by_arguments(Prediction& call, GLenum plane) {
  set_slot(call, field(Family::kClipPlane, plane), transformed(call, call.arguments));
}

void get_clip_plane(Prediction& call, GLenum plane) {
  call.depend(plane);
  depend_on(call, *call.model.state, field(Family::kClipPlane, plane));
}

void set_environment(Prediction& call, int64_t texunit, GLenum target, const Values& values) {
  if (target == GL_TEXTURE_ENV)
    set_slot(call, environment(unit_of(call, texunit), values.pname), values.slot(call.rule()));
}

void get_environment(Prediction& call, int64_t texunit, GLenum target, GLenum pname) {
  if (target != GL_TEXTURE_ENV) return call.doubt();
  call.depend(pname);
  depend_on(call, *call.model.state, environment(unit_of(call, texunit), pname));
  if (pname == GL_TEXTURE_ENV_COLOR) depend_on_color_clamping(call);
}

void set_generation(Prediction& call, int64_t texunit, GLenum coord, const Values& values) {
  const Slot slot = values.slot(call.rule());
  set_slot(call, field(Family::kTexGen, values.pname, unit_of(call, texunit) << 16 | (coord & 0xFFFF)),
           values.pname == GL_EYE_PLANE ? transformed(call, slot.signature) : slot);
}

void get_generation(Prediction& call, int64_t texunit, GLenum coord, GLenum pname) {
  call.depend(coord, pname);
  depend_on(call, *call.model.state,
            field(Family::kTexGen, pname, unit_of(call, texunit) << 16 | (coord & 0xFFFF)));
}

}  // namespace glrelay::client::rules
