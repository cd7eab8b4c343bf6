#include "render_core/effects/tracking/draws.h"

#include <cmath>

#include "render_core/commands/batch.h"
#include "render_core/draws/rebase.h"

namespace glrelay::render {
namespace {

// Two triangles.
constexpr int64_t kLongestTestedDraw = 6;

bool is_on(GLenum capability) { return gl.IsEnabled(capability) != GL_FALSE; }
bool discards_all(const Context& context) { return context.integer_if_known(GL_RASTERIZER_DISCARD) != 0; }
bool is_polygon_mode(int64_t mode) { return mode >= GL_TRIANGLES && mode <= GL_POLYGON; }

// Wide points and lines may reach past the viewport.
bool fills_polygons(const Context& context) {
  std::array<GLint, 2> modes = {GL_FILL, GL_FILL};
  if (context.api() == Api::kGles) return true;
  gl.GetIntegerv(GL_POLYGON_MODE, modes.data());
  return modes[0] == GL_FILL && modes[1] == GL_FILL && !is_on(GL_POLYGON_SMOOTH);
}

Area viewport_area() {
  std::array<GLfloat, 4> box{};
  gl.GetFloatv(GL_VIEWPORT, box.data());
  const auto edge = [](double at) {
    return static_cast<int64_t>(at > 0 ? std::min<double>(at, INT32_MAX) : 0);
  };
  return {edge(std::floor(box[0])), edge(std::floor(box[1])), edge(std::ceil(box[0] + box[2])),
          edge(std::ceil(box[1] + box[3]))};
}

// Empty if what the draw leaves depends on the old colour whatever its shader gives.
std::optional<CoverageTest::Method> method_for_blending(const Context& context) {
  if (context.api() != Api::kGles && is_on(GL_COLOR_LOGIC_OP)) return std::nullopt;
  if (!is_on(GL_BLEND)) return CoverageTest::kByStencil;
  const auto both_are = [](GLenum color, GLenum alpha, std::initializer_list<GLenum> allowed) {
    return std::ranges::count(allowed, Context::integer(color)) != 0 &&
           std::ranges::count(allowed, Context::integer(alpha)) != 0;
  };
  if (!both_are(GL_BLEND_EQUATION_RGB, GL_BLEND_EQUATION_ALPHA, {GL_FUNC_ADD}) ||
      !both_are(GL_BLEND_SRC_RGB, GL_BLEND_SRC_ALPHA, {GL_ZERO, GL_ONE, GL_SRC_ALPHA}))
    return std::nullopt;
  if (both_are(GL_BLEND_DST_RGB, GL_BLEND_DST_ALPHA, {GL_ZERO})) return CoverageTest::kByStencil;
  if (!both_are(GL_BLEND_DST_RGB, GL_BLEND_DST_ALPHA, {GL_ZERO, GL_ONE_MINUS_SRC_ALPHA})) return std::nullopt;
  // A buffer of floats would take an alpha above 1 as it is.
  GLint type = GL_UNSIGNED_NORMALIZED;
  if (!context.framebuffer.zero.is_bound(Side::kDraw))
    gl.GetFramebufferAttachmentParameteriv(GL_DRAW_FRAMEBUFFER, Context::integer(GL_DRAW_BUFFER0),
                                           GL_FRAMEBUFFER_ATTACHMENT_COMPONENT_TYPE, &type);
  return type == GL_UNSIGNED_NORMALIZED ? std::optional(CoverageTest::kByAlpha) : std::nullopt;
}

// llvmpipe clears only as many layers as every attachment has.
bool has_uneven_layers(const Call& call, const Targets& targets) {
  std::set<GLint> counts;
  for (const auto& [image, part, is_layered] : targets.all) {
    if (!is_layered) continue;
    const Texture texture{image->target, call.context.names(ObjectKind::kTexture).to_driver(image->name)};
    counts.insert(
        image->target == GL_TEXTURE_CUBE_MAP
            ? 6
            : level_value(call.context, texture, part.level,
                          image->target == GL_TEXTURE_1D_ARRAY ? GL_TEXTURE_HEIGHT : GL_TEXTURE_DEPTH));
  }
  return counts.size() > 1;
}

void add_clear(const Call& call, Step& step, const Targets& targets, GLbitfield mask,
               std::optional<int64_t> draw_buffer) {
  if (discards_all(call.context)) return;
  const Area area = scissor_area();
  Area known = is_conditional(call, step) ? Area{0, 0, 0, 0} : framebuffer_area(call, targets);
  if (!known.empty() && has_uneven_layers(call, targets)) known = {0, 0, 0, 0};
  const auto clear = [&](const Attachment& attachment, Masking masking) {
    if (masking == Masking::kSome) attachment.write(step, area);
    if (masking == Masking::kNone) replace(call, step, attachment, area, known);
  };
  for (GLuint i = 0; i < targets.colors.size() && (mask & GL_COLOR_BUFFER_BIT) != 0; ++i) {
    if (targets.colors[i].image && draw_buffer.value_or(i) == i)
      clear(targets.colors[i], color_masking(call.context, i));
  }
  if ((mask & GL_DEPTH_BUFFER_BIT) != 0 && Context::integer(GL_DEPTH_WRITEMASK) != 0)
    clear(targets.depth, Masking::kNone);
  if ((mask & GL_STENCIL_BUFFER_BIT) != 0)
    clear(targets.stencil,
          (Context::integer(GL_STENCIL_WRITEMASK) & 0xFF) == 0xFF ? Masking::kNone : Masking::kSome);
  if ((mask & GL_ACCUM_BUFFER_BIT) != 0) clear(targets.accumulation, Masking::kNone);
}

// The call of a list may clear as well as draw.
void add_list(const Call& call, Step& step, const Targets& targets, const ListSummary& list) {
  if (list.cleared_first != 0 && gl.CheckFramebufferStatus(GL_FRAMEBUFFER) == GL_FRAMEBUFFER_COMPLETE)
    add_clear(call, step, targets, list.cleared_first, std::nullopt);
  if ((list.cleared & GL_DEPTH_BUFFER_BIT) != 0) targets.depth.write(step);
  if ((list.cleared & GL_STENCIL_BUFFER_BIT) != 0) targets.stencil.write(step);
  if ((list.cleared & GL_ACCUM_BUFFER_BIT) != 0) targets.accumulation.write(step);
  for (const GLuint name : list.textures) {
    const ImagePointer texture = call.shared().table.find(ObjectKind::kTexture, name);
    if (texture) texture->read(step);
    // Which default texture it binds is not known.
    if (name == 0 && call.objects.has_written_default_texture) step.always = step.reads_everything = true;
  }
  if (list.has(ListSummary::kChoosesTextures) &&
      (call.shared().all_traits & (kFetchesFramebuffer | kWritesBuffers | kUsesImages)) != 0)
    step.always = step.reads_everything = true;
}

void note_buffer_writes(const Call& call, Step& step, Shading& shading) {
  shading.writes_buffers = shading.writes_buffers || call.objects.feedbacks > 0;
  step.always = step.always || shading.writes_buffers;
  if (shading.writes_buffers && shading.samples_written_image) call.performer.note_undrawn_read();
}

// Whether the step has replaced all of the attachment, so that it can read nothing older from it.
bool has_replaced(const Step& step, const Attachment& attachment) {
  Step own;
  attachment.write(own);
  return own.accesses.size() == 1 &&
         std::ranges::count(step.accesses, Access{own.accesses[0].image, Use::kReplace, {}}) != 0;
}

}  // namespace

DrawFollower::Known DrawFollower::find(const Call& call, Shape shape, const ListSummary* list) {
  using enum ListSummary::Trait;
  Context& context = call.context;
  const auto list_has = [&](uint32_t trait) { return list != nullptr && list->has(trait); };
  Known known{shape, list, {}, find_targets(call, Side::kDraw)};
  auto& [same_shape, same_list, step, targets, bounds, shading, is_opaque] = known;
  if (list != nullptr) add_list(call, step, targets, *list);
  shading = add_shading(call, step, list_has(kChoosesTextures));
  note_buffer_writes(call, step, shading);
  for (const auto& [target, query] : call.objects.counting) query->write(step);
  const bool has_condition = is_conditional(call, step);
  const bool is_unsure = list_has(kChangesState);
  if (discards_all(context) && !is_unsure) return known;

  if (!is_unsure && (shading.traits & kChoosesViewport) == 0) bounds = scissor_area();
  const bool is_flat = shape == Shape::kPolygons &&
                       (shading.traits & (kChoosesViewport | kChangesPrimitives)) == 0 &&
                       fills_polygons(context);
  if (is_flat) bounds = bounds & viewport_area();
  const bool fetches = (shading.traits & kFetchesFramebuffer) != 0;
  const bool tests_depth = targets.depth.image && (is_on(GL_DEPTH_TEST) || list_has(kTestsDepth));
  const bool reads_depth = (tests_depth && (is_unsure || Context::integer(GL_DEPTH_FUNC) != GL_ALWAYS)) ||
                           (targets.depth.image && context.integer_if_known(GL_DEPTH_BOUNDS_TEST_EXT) != 0);
  const bool tests_stencil = targets.stencil.image && (is_on(GL_STENCIL_TEST) || list_has(kTestsStencil));
  for (GLuint i = 0; i < targets.colors.size(); ++i) {
    if (targets.colors[i].image && (is_unsure || color_masking(context, i) != Masking::kAll))
      targets.colors[i].write(step, known.bounds);
    if (fetches) targets.colors[i].read(step, known.bounds);
  }
  if (tests_depth && (is_unsure || Context::integer(GL_DEPTH_WRITEMASK) != 0))
    targets.depth.write(step, bounds);
  if (tests_stencil || shape == Shape::kStencilPixels) targets.stencil.write(step, bounds);
  if (shape == Shape::kStencilPixels) targets.depth.write(step, bounds);
  const auto read = [&](const Attachment& attachment) {
    if (list == nullptr || list->cleared_first == 0 || !has_replaced(known.step, attachment))
      attachment.read(known.step, known.bounds);
  };
  if (reads_depth || fetches) read(targets.depth);
  if (tests_stencil || fetches) read(targets.stencil);

  is_opaque = !reads_depth && !tests_stencil && !fetches && !has_condition && !step.always && !is_unsure &&
              (shading.traits & (kDiscards | kUsesImages | kChoosesViewport)) == 0 &&
              ((shading.traits & kSamplesForVertices) == 0 || !shading.samples_written_image);
  return known;
}

std::optional<CoverageTest::Method> DrawFollower::choose_test(const Call& call) const {
  const Context& context = call.context;
  const std::vector<Attachment>& colors = last_->targets.colors;
  const bool may_cover = last_->is_opaque && !call.log.is_replayed() && !colors.empty() && colors[0].image &&
                         !colors[0].is_layered && colors[0].image->storage->is_worth_a_test(colors[0].part) &&
                         call.objects.counting.empty() && !call.objects.has_chosen_stencil_face &&
                         context.has_state(GL_RASTERIZER_DISCARD) &&
                         (context.api() != Api::kCompatibility || !is_on(GL_ALPHA_TEST)) &&
                         color_masking(call.context, 0) == Masking::kNone &&
                         gl.CheckFramebufferStatus(GL_FRAMEBUFFER) == GL_FRAMEBUFFER_COMPLETE &&
                         Context::integer(GL_SAMPLES) == 0;
  const std::optional<CoverageTest::Method> method = may_cover ? method_for_blending(context) : std::nullopt;
  // Its alpha would come from pixels that may not have been drawn.
  return method == CoverageTest::kByAlpha && last_->shading.samples_written_image ? std::nullopt : method;
}

void DrawFollower::test(const Call& call, const std::function<void()>& draw) {
  const Targets& targets = last_->targets;
  const Attachment& color = targets.colors[0];
  const Area reach = last_->bounds & framebuffer_area(call, targets);
  const Area area = reach & viewport_area();
  call.performer.unmute();
  const std::optional<CoverageTest::Coverage> found = call.coverage.run(*method_, area, draw);
  const bool is_solid = found && found->is_solid;
  // A small rectangle is seldom what a frame stands on.
  color.image->storage->note_test(
      color.part, is_solid && 16 * found->box.width() * found->box.height() >= area.width() * area.height());
  const bool has_view =
      std::ranges::any_of(targets.all, [](const Attachment& each) { return each.image->is_view; });
  if (found && method_ == CoverageTest::kByStencil && area == reach && !has_view) call.log.narrow(found->box);
  if (!is_solid) return;
  Step step;
  replace(call, step, color, found->box, found->box);
  if (is_on(GL_DEPTH_TEST) && Context::integer(GL_DEPTH_WRITEMASK) != 0)
    replace(call, step, targets.depth, found->box, found->box);
  call.log.amend(step);
}

void DrawFollower::follow(const Call& call, Effect effect, const ListSummary* list) {
  const proto::Parameters& parameters = call.parameters;
  const int64_t pixels = effect == Effect::kDrawPixels   ? parameters["format"]
                         : effect == Effect::kCopyPixels ? parameters["type"]
                                                         : 0;
  const bool is_polygons =
      effect == Effect::kRectangle ||
      ((effect == Effect::kDraw || effect == Effect::kBegin) && is_polygon_mode(parameters["mode"]));
  const bool has_stencil = pixels == GL_STENCIL_INDEX || pixels == GL_STENCIL || pixels == GL_DEPTH_STENCIL;
  const Shape shape = is_polygons ? Shape::kPolygons : has_stencil ? Shape::kStencilPixels : Shape::kOthers;
  if (!last_ || last_->shape != shape || last_->list != list || list != nullptr)
    last_ = find(call, shape, list);
  const bool is_optional = !last_->shading.writes_buffers && !last_->step.reads_everything;
  const bool is_small = effect == Effect::kDraw
                            ? is_polygons &&
                                  parameters.find("count").value_or(INT32_MAX) <= kLongestTestedDraw &&
                                  parameters.find("instancecount").value_or(1) == 1
                        : list != nullptr ? !list->has(ListSummary::kIsNoShape)
                                          : is_polygons;
  method_ = is_small ? choose_test(call) : std::nullopt;
  const bool is_tested = method_.has_value();
  if (is_tested || effect == Effect::kCopyPixels) call.log.cut();
  call.log.add(last_->step);
  if (effect == Effect::kCopyPixels) {
    Step source;
    add_source(call, source, pixels);
    call.log.amend(source);
  } else if (is_tested && effect == Effect::kBegin) {
    shape_ = {{call.command.opcode, std::string(proto::as_text(call.command.parameters))}};
    shape_check_ = {};
    shape_message_ = proto::message_at(call.log.position());
  } else if (is_tested && effect == Effect::kDraw) {
    // Running the command itself would use up its vertex blocks.
    test(call, [&] {
      proto::Reader reader(call.command.parameters);
      proto::Draw draw =
          proto::read_draw(static_cast<proto::Opcode>(call.command.opcode), reader, call.context.draws.decoded);
      run_draw(call.context, call.context.draws, draw);
    });
  } else if (is_tested) {
    test(call, [&] { run_command(call.context, call.command); });
  }
  // Its step may be narrower than the next draw's.
  if (is_tested) call.log.cut();
  call.run(is_optional);
  if (list != nullptr) forget();
}

void DrawFollower::follow_inside(const Call& call, Effect effect) {
  call.run();
  if (effect != Effect::kVertex && effect != Effect::kEnd && effect != Effect::kHarmless) forget();
  if (shape_.empty() || !shape_check_.add(call.command.opcode, effect)) return shape_.clear();
  shape_.emplace_back(call.command.opcode, proto::as_text(call.command.parameters));
  const bool is_whole = shape_message_ == proto::message_at(call.log.position()) && last_;
  if (effect == Effect::kEnd && is_whole) {
    test(call, [&] {
      for (const auto& [opcode, parameters] : shape_)
        run_command(call.context, {opcode, proto::as_bytes(parameters)});
    });
  }
  if (effect == Effect::kEnd) shape_.clear();
}

void follow_clear(const Call& call) {
  const proto::Parameters& parameters = call.parameters;
  const int64_t buffer = parameters["buffer"];
  const GLbitfield mask = parameters["mask"] | (buffer == GL_COLOR ? GL_COLOR_BUFFER_BIT : 0) |
                          (buffer == GL_DEPTH || buffer == GL_DEPTH_STENCIL ? GL_DEPTH_BUFFER_BIT : 0) |
                          (buffer == GL_STENCIL || buffer == GL_DEPTH_STENCIL ? GL_STENCIL_BUFFER_BIT : 0);
  Step step;
  add_clear(call, step, find_targets(call, Side::kDraw, parameters.find("framebuffer")), mask,
            parameters.find("drawbuffer"));
  call.run_as(step);
}

void follow_accumulation(const Call& call) {
  const Targets targets = find_targets(call, Side::kDraw);
  if (!targets.accumulation.image) return call.run(), call.log.cut();
  const int64_t operation = call.parameters["op"];
  Step step;
  const bool is_sure = !is_conditional(call, step) && !discards_all(call.context);
  const Area area = scissor_area();
  const bool is_whole =
      operation == GL_LOAD || (operation == GL_RETURN && color_masking(call.context, 0) == Masking::kNone);
  const bool has_source = call.context.framebuffer.chosen(Side::kRead) != GL_NONE;
  replace(call, step, operation == GL_RETURN ? targets.colors[0] : targets.accumulation, area,
          is_sure && is_whole && has_source ? Area() : Area{0, 0, 0, 0});
  if (operation == GL_RETURN) targets.accumulation.read(step, area);
  if (operation == GL_LOAD || operation == GL_ACCUM) add_source(call, step, GL_COLOR, area);
  call.run_as(step, operation >= GL_ACCUM && operation <= GL_ADD);
}

void follow_dispatch(const Call& call) {
  Step step;
  Shading shading = add_shading(call, step, false);
  note_buffer_writes(call, step, shading);
  is_conditional(call, step);
  for (const auto& [target, query] : call.objects.counting) query->write(step);
  call.run_as(step, !step.always);
}

}  // namespace glrelay::render
