// Framebuffers and renderbuffers, and all that a framebuffer's completeness depends on.
#include <set>

#include "client_lib/answers/rules/words.h"

namespace glrelay::client::rules {
namespace {

// An attachment slot's value. Its signature does not tell which object it is.
constexpr size_t kName = 0;
constexpr size_t kFace = 1;
constexpr size_t kLevel = 2;
constexpr size_t kLayer = 3;

constexpr Field kOnlyImage = field(Family::kImage, 0, 1);

Field attachment_field(GLenum attachment) { return field(Family::kAttachment, attachment); }

// Returns the image's width and height.
std::pair<double, double> depend_on_attached(Prediction& call, const Slot& attachment) {
  Record& object = *object_in(attachment);
  const bool is_cube = depend_on(call, object, kExists).name(1) == GL_TEXTURE_CUBE_MAP;
  const Slot& image = image_of(call, object, attachment.name(kFace), attachment.name(kLevel));
  const bool has_base = !call.read(object, field(Family::kParameter, GL_TEXTURE_BASE_LEVEL)).is_zero();
  // Then the other levels, or the other faces, have to fit.
  if (attachment.value[kLevel] != 0 || has_base || !image.has_value ||
      (is_cube && attachment.value[kFace] == 0))
    depend_on_all_images(call, object);
  call.depend(image.signature, image.value[0] > 0 && image.value[1] > 0,
              attachment.value[kLayer] < image.value[1], attachment.value[kLayer] < image.value[2]);
  return {image.value[0], image.value[1]};
}

void depend_on_contents(Prediction& call, Record& framebuffer) {
  Signature all = Signature::of(framebuffer.forgotten, &framebuffer == call.model.default_framebuffer.get());
  std::set<std::pair<double, double>> sizes;
  bool is_known = framebuffer.forgotten.is_default();
  for (const auto& entry : framebuffer.slots) {
    const Field its_field = entry.first;
    const Slot& slot = entry.second;
    const bool is_attachment = family_of(its_field) == Family::kAttachment;
    is_known = is_known && (!is_attachment || slot.has_value);
    call.note_input(slot);
    if (its_field == kExists || slot.signature.is_default()) continue;
    const Signature attached =
        is_attachment && slot.more
            ? call.separately([&] { sizes.insert(depend_on_attached(call, slot)); }).signature
            : Signature();
    all.toggle(Signature::of(its_field, slot.signature, attached));
  }
  const bool is_combined = call.read(framebuffer, attachment_field(GL_DEPTH_ATTACHMENT)).more ==
                           call.read(framebuffer, attachment_field(GL_STENCIL_ATTACHMENT)).more;
  call.depend(all, sizes.size() > 1, is_combined);
  // Any image may be attached.
  if (!is_known && &framebuffer != call.model.default_framebuffer.get()) call.depend(Signature::unique());
}

}  // namespace

Record& bound_framebuffer(Prediction& call, GLenum target) {
  const bool reads = target == GL_READ_FRAMEBUFFER && call.model.uses(GL_READ_FRAMEBUFFER_BINDING) != 0;
  Record* bound =
      bound_object(call, kFramebuffer, reads ? GL_READ_FRAMEBUFFER_BINDING : GL_DRAW_FRAMEBUFFER_BINDING);
  return bound != nullptr ? *bound : *call.model.default_framebuffer;
}

Record& framebuffer_of(Prediction& call, int64_t name, int64_t target) {
  Record& framebuffer = name == kNone ? bound_framebuffer(call, target)
                        : name == 0   ? *call.model.default_framebuffer
                                      : find_or_make(call, kFramebuffer, name);
  call.depend(target, &framebuffer == call.model.default_framebuffer.get());
  return framebuffer;
}

Record& renderbuffer_of(Prediction& call, int64_t name, bool is_ext) {
  if (name != kNone)
    return is_ext ? find_or_make(call, kRenderbuffer, name) : find_object(call, kRenderbuffer, name);
  Record* bound = bound_object(call, kRenderbuffer, GL_RENDERBUFFER_BINDING);
  call.depend(bound != nullptr);
  return bound != nullptr ? *bound : call.nothing();
}

Signature complete(Prediction& call, Record& framebuffer) {
  auto& kept = framebuffer.completeness;
  if (kept.image_changes != call.model.shared->image_changes) {
    kept.slot = call.separately([&] { depend_on_contents(call, framebuffer); });
    kept.image_changes = call.model.shared->image_changes;
  }
  call.depend(call.note_input(kept.slot).signature);
  return kept.slot.signature;
}

Signature read_source(Prediction& call) { return complete(call, bound_framebuffer(call, GL_READ_FRAMEBUFFER)); }

void bind_framebuffer(Prediction& call, GLenum target, GLuint name) {
  if (target != GL_READ_FRAMEBUFFER) bind(call, kFramebuffer, GL_DRAW_FRAMEBUFFER_BINDING, name);
  if (target != GL_DRAW_FRAMEBUFFER) bind(call, kFramebuffer, GL_READ_FRAMEBUFFER_BINDING, name);
}

void define_renderbuffer(Prediction& call, Record& renderbuffer, ImageSize size, Signature format) {
  Slot image{format, true, {static_cast<double>(size.width), static_cast<double>(size.height), 1}};
  image.signature.add(size.width > 0 && size.height > 0);
  call.write(renderbuffer, kOnlyImage, std::move(image));
}

void image_format(Prediction& call, GLuint renderbuffer) {
  depend_on(call, find_object(call, kRenderbuffer, renderbuffer), kOnlyImage);
}

void get_image_parameter(Prediction& call, Record& renderbuffer, GLenum pname, Output output) {
  const Slot& image = depend_on(call, renderbuffer, kOnlyImage);
  call.depend(pname, output.type);
  if (image.has_value && is_any(pname, {GL_RENDERBUFFER_WIDTH, GL_RENDERBUFFER_HEIGHT}))
    answer_with(call, output, image.value[pname - GL_RENDERBUFFER_WIDTH]);
}

void attachable(Prediction& call, GLuint name, GLint layer) {
  // A cube map has six layers, and every other target that has any can have this many.
  constexpr GLint kSureLayers = 256;
  depend_on(call, find_object(call, kTexture, name), kImmutable);
  call.depend(layer >= 0 && layer < kSureLayers, layer >= 0 && layer < kSureLayers ? layer / 6 != 0 : layer);
}

void attach(Prediction& call, Record& framebuffer, GLenum attachment, const Attachment& what) {
  Slot slot;
  if (what.name != 0) {
    const bool is_face =
        what.face >= GL_TEXTURE_CUBE_MAP_POSITIVE_X && what.face <= GL_TEXTURE_CUBE_MAP_NEGATIVE_Z;
    slot = Slot::holding(what.name, is_face ? what.face : 0, what.level, what.layer);
    slot.signature = Signature::of(what.kind, what.face, what.level, what.layer);
    slot.more = call.model.shared->find_or_add(what.kind, what.name).shared_from_this();
  }
  if (attachment != GL_DEPTH_STENCIL_ATTACHMENT)
    return call.write(framebuffer, attachment_field(attachment), std::move(slot));
  call.write(framebuffer, attachment_field(GL_DEPTH_ATTACHMENT), slot);
  call.write(framebuffer, attachment_field(GL_STENCIL_ATTACHMENT), slot);
}

void detach_deleted(Prediction& call, const Record& image) {
  for (const GLenum target : {GL_DRAW_FRAMEBUFFER, GL_READ_FRAMEBUFFER}) {
    Record& framebuffer = bound_framebuffer(call, target);
    std::vector<Field> attached;
    for (const auto& [its_field, slot] : framebuffer.slots) {
      const bool may_be_it = slot.more.get() == &image || !slot.has_value;
      if (family_of(its_field) == Family::kAttachment && may_be_it) attached.push_back(its_field);
    }
    for (const Field each : attached)
      call.write(framebuffer, each, call.read(framebuffer, each).has_value ? Slot() : Slot::unknown());
    call.model.shared->image_changes += framebuffer.forgotten.is_default() ? 0 : 1;
  }
}

void get_attachment(Prediction& call, Record& framebuffer, GLenum attachment, GLenum pname, GLint* value) {
  const bool is_both = attachment == GL_DEPTH_STENCIL_ATTACHMENT;
  const Slot& slot = depend_on(call, framebuffer, attachment_field(is_both ? GL_DEPTH_ATTACHMENT : attachment));
  call.depend(attachment, pname, value != nullptr);
  call.vary(1, [] {
    return Lists{{GL_FRAMEBUFFER_ATTACHMENT_OBJECT_TYPE, GL_FRAMEBUFFER_ATTACHMENT_RED_SIZE,
                  GL_FRAMEBUFFER_ATTACHMENT_GREEN_SIZE, GL_FRAMEBUFFER_ATTACHMENT_BLUE_SIZE,
                  GL_FRAMEBUFFER_ATTACHMENT_ALPHA_SIZE, GL_FRAMEBUFFER_ATTACHMENT_DEPTH_SIZE,
                  GL_FRAMEBUFFER_ATTACHMENT_STENCIL_SIZE, GL_FRAMEBUFFER_ATTACHMENT_COLOR_ENCODING}};
  });
  const bool is_plain = slot.has_value && !is_both && &framebuffer != call.model.default_framebuffer.get();
  if (!is_plain ||
      !is_any(pname, {GL_FRAMEBUFFER_ATTACHMENT_OBJECT_NAME, GL_FRAMEBUFFER_ATTACHMENT_OBJECT_TYPE}))
    complete(call, framebuffer);
  if (pname != GL_FRAMEBUFFER_ATTACHMENT_OBJECT_NAME || !slot.more) return;
  // The name of an object that has been deleted is up to the driver.
  const auto is_alive = [&](ObjectKind kind) {
    return call.model.shared->find(kind, slot.name(kName)) == object_in(slot);
  };
  if (!(is_alive(kTexture) || is_alive(kRenderbuffer)) ||
      !answer_with(call, Output(value, false), slot.value[kName]))
    call.doubt();
}

void choosable(Prediction& call, Record& framebuffer, GLsizei count, const GLenum* buffers, bool reads) {
  call.depend_on_array(buffers, count);
  depend_on(call, framebuffer, kSurfaces);
  for (GLsizei i = 0; i < count && !reads; ++i) {
    if (is_any(buffers[i], {GL_FRONT, GL_FRONT_LEFT, GL_FRONT_AND_BACK, GL_LEFT}))
      call.model.has_chosen_front_buffer = true;
  }
}

void choose(Prediction& call, Record& framebuffer, OwnField choice, GLsizei count, const GLenum* buffers) {
  Slot slot = Slot::known_by(Signature::of(call.rule().number));
  slot.signature.add_array(buffers, count);
  call.write(framebuffer, choice, std::move(slot));
}

void blit(Prediction& call, Record& from, Record& to, const std::array<int64_t, 8>& corners) {
  complete(call, from);
  complete(call, to);
  for (size_t i = 0; i < 2; ++i) {
    const int64_t source = corners[2 + i] - corners[i];
    const int64_t destination = corners[6 + i] - corners[4 + i];
    call.depend(std::abs(source) == std::abs(destination),
                source == destination && corners[i] == corners[4 + i], source == 0 || destination == 0);
  }
  // GLES refuses to copy within one image.
  call.depend(&from == &to);
  if (call.model.info.api != Api::kGles || &from == &to) return;
  for (const auto& source : from.slots) {
    const auto is_same = [&](const auto& destination) { return destination.second.more == source.second.more; };
    if (source.second.more && std::ranges::any_of(to.slots, is_same)) call.doubt();
  }
}

}  // namespace glrelay::client::rules
