#include "render_core/effects/tracking/tracker.h"

#include "proto/sizes/value_counts.h"
#include "render_core/effects/tracking/bindings.h"
#include "render_core/effects/tracking/copies.h"

namespace glrelay::render {
namespace {

using enum Effect;

bool is_among(Effect effect, std::initializer_list<Effect> effects) {
  return std::ranges::count(effects, effect) != 0;
}

bool makes_fragments(Effect effect) {
  return is_among(effect, {kDraw, kBegin, kRectangle, kPaint, kBitmap, kDrawPixels, kCopyPixels, kCall});
}

bool touches_pixels(Effect effect) {
  return makes_fragments(effect) ||
         is_among(effect, {kEnd, kDispatch, kClear, kAccumulate, kBlit, kCopyToPart, kCopyToTexture, kCopyImage,
                           kClearTexture, kMakeMipmaps, kReadPixels, kReadTexture});
}

// These do not go into a display list, but run at once.
bool runs_while_compiling(Effect effect) {
  return is_among(effect, {kReadPixels,
                           kReadTexture,
                           kFlush,
                           kAttach,
                           kView,
                           kShare,
                           kDeleteTextures,
                           kDeleteRenderbuffers,
                           kDeleteFramebuffers,
                           kDeleteBuffers,
                           kDeleteQueries,
                           kReadQuery,
                           kCompile,
                           kNameString,
                           kLink,
                           kRelink,
                           kCompileAndLink,
                           kNewList,
                           kEndList,
                           kDeleteLists,
                           kUseBuffer});
}

// For where the list base cannot be asked for.
ListSummary called_lists(const Call& call) {
  ListSummaries& lists = call.shared().lists;
  return call.parameters.find("list") ? lists.of(call.parameters["list"]) : lists.of_all();
}

}  // namespace

void Tracker::add_context(Context& context, const Context* share) {
  const auto shared = share != nullptr
                          ? contexts_.at(share->id()).shared
                          : std::make_shared<SharedObjects>(SharedObjects{{storages_, context.id()}});
  const bool shares_framebuffers = &context.names(ObjectKind::kFramebuffer) ==
                                   &context.group->names.at(static_cast<size_t>(ObjectKind::kFramebuffer));
  contexts_.emplace(context.id(), ContextObjects{shared,
                                                 {storages_, context.id()},
                                                 shares_framebuffers ? shared->framebuffers
                                                                     : std::make_shared<Framebuffers>()});
}

void Tracker::remove_context(uint32_t id) {
  draws_.forget();
  contexts_.erase(id);
}

void Tracker::forget_surface(uint32_t id) {
  draws_.forget();
  surfaces_.forget(id);
  shown_writes_.erase(id);
}

void Tracker::share_image(const Context& context, ObjectKind kind, GLuint name) {
  draws_.forget();
  contexts_.at(context.id()).shared->table.get(kind, name)->storage->pin();
}

void Tracker::give_up() {
  if (!std::exchange(has_given_up_, true)) log.add({{}, true, true});
}

void Tracker::run_unfollowed(const Call& call) {
  log.add({{}, true, true});
  call.run();
}

void Tracker::follow(Context& context, CoverageTest& coverage, const proto::Command& command, Effect effect,
                     Performer& performer) {
  ContextObjects& objects = contexts_.at(context.id());
  const Call call{context, objects, surfaces_, coverage, log, performer, command};
  if (std::exchange(last_context_, context.id()) != context.id())
    draws_.forget(), pin_if_front_is_chosen(context);
  if (effect == kReadAside) return performer.note_undrawn_read(), call.run();
  if (has_given_up_) {
    if (effect == kReadPixels || effect == kReadTexture || effect == kReadQuery) performer.note_undrawn_read();
    return effect == kFlush ? follow_flush(call) : call.run();
  }
  if (context.list_mode != 0) return follow_compiled(call, effect);
  if (!context.has_begun) return follow_outside(call, effect);
  // If the glBegin has failed, these would work.
  if (effect == kCall) {
    const ListSummary list = called_lists(call);
    if (list.has(ListSummary::kMisleads | ListSummary::kIsOpaque | ListSummary::kDraws) || list.cleared != 0)
      give_up();
  } else if (effect != kVertex && effect != kHarmless && effect != kEnd && effect != kState) {
    give_up();
  }
  draws_.follow_inside(call, effect);
}

// Asking the driver about a draw would put commands of our own into the list.
void Tracker::follow_compiled(const Call& call, Effect effect) {
  const bool executes = call.context.list_mode == GL_COMPILE_AND_EXECUTE;
  draws_.forget();
  log.cut();
  if (!runs_while_compiling(effect)) {
    call.objects.open_list.add(call.command, effect);
    if (executes && effect == kBindTexture && !call.context.has_begun) return follow_texture_binding(call);
    if (executes && (call.objects.open_list.misleads() ||
                     (effect == kCall && called_lists(call).has(ListSummary::kMisleads))))
      give_up();
    // Mesa runs this one at once.
    touches_pixels(effect) && (executes || effect == kMakeMipmaps || effect == kCopyImage)
        ? run_unfollowed(call)
        : call.run();
    if (executes) pin_if_front_is_chosen(call.context);
  } else if (effect == kReadPixels || effect == kReadTexture) {
    call.performer.note_undrawn_read();
    run_unfollowed(call);
  } else if (call.context.has_begun || effect == kShare) {
    give_up(), call.run();
  } else {
    follow_objects(call, effect);
  }
  log.cut();
}

void Tracker::follow_outside(const Call& call, Effect effect) {
  if (effect == kVertex || effect == kHarmless) return call.run();
  if (effect == kUseBuffer) return follow_buffer_use(call);
  if (effect == kCall) return follow_call(call);
  if (makes_fragments(effect) && call.context.render_mode == GL_RENDER) return draws_.follow(call, effect);
  draws_.forget();
  switch (effect) {
    case kClear: return call.context.render_mode == GL_RENDER ? follow_clear(call) : run_unfollowed(call);
    case kAccumulate:
      return call.context.render_mode == GL_RENDER ? follow_accumulation(call) : run_unfollowed(call);
    case kDispatch: return follow_dispatch(call);
    case kBlit: return follow_blit(call);
    case kCopyToPart:
    case kCopyToTexture: return follow_copy_to_texture(call);
    case kCopyImage: return follow_image_copy(call);
    case kClearTexture: return follow_texture_clear(call);
    case kMakeMipmaps: return follow_mipmaps(call);
    case kReadPixels: return follow_pixel_read(call);
    case kReadTexture: return follow_texture_read(call);
    case kBindTexture: return follow_texture_binding(call);
    case kTextureParameter: return follow_texture_parameter(call);
    case kShare: return follow_sharing(call);
    case kBeginQuery:
    case kEndQuery:
    case kBeginCondition:
    case kEndCondition: return follow_query(call, effect);
    case kBeginFeedback: return void(call.objects.feedbacks += call.succeeds() ? 1 : 0);
    case kEndFeedback: return void(call.objects.feedbacks -= call.succeeds() ? 1 : 0);
    case kChooseStencilFace: return call.objects.has_chosen_stencil_face = true, call.run();
    default: return follow_objects(call, effect), pin_if_front_is_chosen(call.context);
  }
}

// These work the same while a list is being compiled.
void Tracker::follow_objects(const Call& call, Effect effect) {
  switch (effect) {
    case kFlush: return follow_flush(call);
    case kAttach: return follow_attachment(call);
    case kView: return follow_view(call);
    case kUseBuffer: return follow_buffer_use(call);
    case kDeleteTextures: return follow_deletion(call, ObjectKind::kTexture);
    case kDeleteRenderbuffers: return follow_deletion(call, ObjectKind::kRenderbuffer);
    case kDeleteFramebuffers: return follow_deletion(call, ObjectKind::kFramebuffer);
    case kDeleteBuffers: return follow_deletion(call, ObjectKind::kBuffer);
    case kDeleteQueries: return follow_deletion(call, ObjectKind::kQuery);
    case kReadQuery: return follow_query(call, effect);
    case kCompile: return follow_compile(call);
    case kNameString: return call.shared().has_named_strings = true, call.run();
    case kLink:
    case kRelink:
    case kCompileAndLink: return follow_link(call, effect);
    case kDeleteLists:
      if (call.succeeds()) call.shared().lists.erase(call.parameters["list"], call.parameters["range"]);
      return;
    case kEndList: {
      const bool was_compiling = call.context.list_mode != 0;
      call.run();
      if (was_compiling && call.context.list_mode == 0)
        call.shared().lists.define(call.context.open_list.name,
                                   std::exchange(call.objects.open_list, {}).finish());
      return;
    }
    default: return call.run();
  }
}

void Tracker::follow_call(const Call& call) {
  const proto::Parameters& at = call.parameters;
  ListSummary several;
  if (!at.find("list")) {
    const proto::Bytes data = at.data();
    const int64_t size = proto::list_name_bytes(at["type"]);
    const GLuint base = call.context.api() == Api::kCompatibility ? Context::integer(GL_LIST_BASE) : 0;
    std::vector<GLuint> names(size != 0 ? data.size() / size : 0);
    for (size_t i = 0; i < names.size(); ++i)
      names[i] = base + proto::list_name(data.data() + i * size, at["type"]);
    several = call.shared().lists.of(names);
  }
  const ListSummary& list = at.find("list") ? call.shared().lists.of(at["list"]) : several;
  for (const GLuint name : list.textures)
    call.shared().table.get(ObjectKind::kTexture, name)->users.insert(call.context.id());
  draws_.forget();
  if (list.has(ListSummary::kMisleads)) give_up();
  if (list.has(ListSummary::kIsOpaque)) {
    run_unfollowed(call);
    // It may have chosen the front buffer, and the back buffer again.
    for (const Side side : {Side::kDraw, Side::kRead}) {
      if (const Surface* surface = call.context.framebuffer.surface(side))
        surfaces_.of(*surface)->storage->pin();
    }
  } else if (!has_given_up_ && (list.has(ListSummary::kDraws) || list.cleared != 0) &&
             call.context.render_mode == GL_RENDER) {
    draws_.follow(call, kCall, &list);
  } else {
    call.run();
  }
}

// The surface then copies between its two buffers whenever it has to.
void Tracker::pin_if_front_is_chosen(const Context& context) {
  for (const Side side : {Side::kDraw, Side::kRead}) {
    const Surface* surface = context.framebuffer.surface(side);
    if (surface != nullptr && surface->request().double_buffered &&
        color_buffer_of(context.framebuffer.chosen(side)) != ColorBuffer::kBack)
      surfaces_.of(*surface)->storage->pin();
  }
}

void Tracker::follow_flush(const Call& call) {
  const Surface* surface = call.context.framebuffer.draw_surface();
  if (surface == nullptr || !surface->may_show_flush()) return call.run();
  Storage& storage = *surfaces_.of(*surface)->storage;
  Step step{.is_frame = true};
  storage.read(step, surface_part(Part::kColor, surface->request().double_buffered));
  log.add(step);
  call.run(std::exchange(shown_writes_[surface->request().id], storage.writes()) == storage.writes() &&
           !has_given_up_);
}

void Tracker::follow_swap(const Surface& surface) {
  Storage& storage = *surfaces_.of(surface)->storage;
  Step step{{}, has_given_up_, false, true};
  draws_.forget();
  storage.read(step, surface_part(Part::kColor));
  if (surface.request().double_buffered) storage.replace(step, surface_part(Part::kColor, true));
  shown_writes_[surface.request().id] = storage.writes();
  log.add(step);
}

}  // namespace glrelay::render
