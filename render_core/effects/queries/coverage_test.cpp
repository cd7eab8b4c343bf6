#include "render_core/effects/queries/coverage_test.h"

#include "render_core/gl/read_back.h"

namespace glrelay::render {
namespace {

constexpr GLint kMark = 0xA5;

class SavedStencil {
 public:
  SavedStencil() : is_enabled_(gl.IsEnabled(GL_STENCIL_TEST) != GL_FALSE) {
    for (Face& face : faces_) {
      for (GLint64& value : face.values) gl.GetInteger64v(static_cast<GLenum>(value), &value);
    }
  }
  SavedStencil(const SavedStencil&) = delete;
  SavedStencil& operator=(const SavedStencil&) = delete;

  ~SavedStencil() {
    for (const Face& face : faces_) {
      const auto [function, reference, value_mask, fail, depth_fail, pass, write_mask] = face.values;
      gl.StencilFuncSeparate(face.side, function, reference, value_mask);
      gl.StencilOpSeparate(face.side, fail, depth_fail, pass);
      gl.StencilMaskSeparate(face.side, write_mask);
    }
    if (!is_enabled_) gl.Disable(GL_STENCIL_TEST);
  }

 private:
  // Each value starts as its own name.
  struct Face {
    GLenum side;
    std::array<GLint64, 7> values;
  };

  bool is_enabled_;
  std::array<Face, 2> faces_ = {{
      {GL_FRONT,
       {GL_STENCIL_FUNC, GL_STENCIL_REF, GL_STENCIL_VALUE_MASK, GL_STENCIL_FAIL, GL_STENCIL_PASS_DEPTH_FAIL,
        GL_STENCIL_PASS_DEPTH_PASS, GL_STENCIL_WRITEMASK}},
      {GL_BACK,
       {GL_STENCIL_BACK_FUNC, GL_STENCIL_BACK_REF, GL_STENCIL_BACK_VALUE_MASK, GL_STENCIL_BACK_FAIL,
        GL_STENCIL_BACK_PASS_DEPTH_FAIL, GL_STENCIL_BACK_PASS_DEPTH_PASS, GL_STENCIL_BACK_WRITEMASK}},
  }};
};

// A draw takes any error that is waiting for the program's, so each of these two sets up by itself.
bool mark_stencil(Context& context, const std::function<void()>& draw) {
  const SavedStencil saved;
  const GLint zero = 0;
  return context.quietly([&] {
    gl.StencilMask(0xFF);
    gl.ClearBufferiv(GL_STENCIL, 0, &zero);
    gl.Enable(GL_STENCIL_TEST);
    gl.StencilFunc(GL_NEVER, kMark, 0xFF);
    gl.StencilOp(GL_REPLACE, GL_KEEP, GL_KEEP);
  }) && context.quietly(draw);
}

bool darken(Context& context, const std::function<void()>& draw) {
  std::array<GLuint, 4> factors = {GL_BLEND_SRC_RGB, GL_BLEND_DST_RGB, GL_BLEND_SRC_ALPHA, GL_BLEND_DST_ALPHA};
  for (GLuint& factor : factors) factor = Context::integer(factor);
  const std::array<GLfloat, 4> white = {1, 1, 1, 1};
  gl.ClearBufferfv(GL_COLOR, 0, white.data());
  if (!context.quietly([] { gl.BlendFunci(0, GL_ZERO, GL_ONE_MINUS_SRC_ALPHA); })) return false;
  const bool is_drawn = context.quietly(draw);
  gl.BlendFuncSeparatei(0, factors[0], factors[1], factors[2], factors[3]);
  return is_drawn;
}

template <class Pixel>
std::optional<CoverageTest::Coverage> find_marks(Context& context, proto::Area area, GLenum format, GLenum type,
                                                 Pixel mark) {
  std::vector<Pixel> pixels(area.width() * area.height());
  if (!read_packed(context, area, format, type, pixels.data())) return std::nullopt;
  proto::Area box{area.right, area.top, area.left, area.bottom};
  int64_t marked = 0;
  for (int64_t y = area.bottom; y < area.top; ++y) {
    const std::span row = std::span(pixels).subspan((y - area.bottom) * area.width(), area.width());
    const int64_t count = std::count(row.begin(), row.end(), mark);
    if (count == 0) continue;
    marked += count;
    box = {std::min(box.left, area.left + (std::find(row.begin(), row.end(), mark) - row.begin())),
           std::min(box.bottom, y),
           std::max(box.right, area.right - (std::find(row.rbegin(), row.rend(), mark) - row.rbegin())), y + 1};
  }
  return CoverageTest::Coverage{box, marked != 0 && marked == box.width() * box.height()};
}

}  // namespace

CoverageTest::CoverageTest(Context& context, const CoverageTest* shared)
    : context_(context),
      buffers_(shared != nullptr ? shared->buffers_ : std::make_shared<std::array<Buffer, 2>>()) {
  // Both came with OpenGL 3.0 and OpenGL ES 3.0, and the driver lacks glGetInteger64v only before 3.2.
  if (!context.has_state(GL_RASTERIZER_DISCARD) || !context.has_state(GL_READ_FRAMEBUFFER_BINDING) ||
      context.description().version < "3.2")
    return;
  can_flip_ = context.has_state(GL_SHADER_STORAGE_BUFFER_BINDING) &&
              std::ranges::count(context.description().extensions, "GL_MESA_framebuffer_flip_y") != 0;
  gl.GenFramebuffers(1, &framebuffer_);
  context.names(proto::ObjectKind::kFramebuffer).hide(framebuffer_);
  for (Buffer& buffer : *buffers_) {
    if (buffer.renderbuffer != 0) continue;
    gl.GenRenderbuffers(1, &buffer.renderbuffer);
    context.names(proto::ObjectKind::kRenderbuffer).hide(buffer.renderbuffer);
  }
}

bool CoverageTest::prepare(Method method, proto::Area area, std::optional<proto::Area> exact_size) {
  auto& [renderbuffer, size] = buffers_->at(method);
  const proto::Area wanted =
      exact_size.value_or(proto::Area{0, 0, std::max(size.right, area.right), std::max(size.top, area.top)});
  if (std::exchange(size, wanted) != wanted) {
    const GLuint bound = Context::integer(GL_RENDERBUFFER_BINDING);
    gl.BindRenderbuffer(GL_RENDERBUFFER, renderbuffer);
    gl.RenderbufferStorage(GL_RENDERBUFFER, method == kByStencil ? GL_STENCIL_INDEX8 : GL_R16, size.right,
                           size.top);
    gl.BindRenderbuffer(GL_RENDERBUFFER, bound);
  }
  const GLenum color = method == kByAlpha ? GL_COLOR_ATTACHMENT0 : GL_NONE;
  gl.BindFramebuffer(GL_FRAMEBUFFER, framebuffer_);
  gl.FramebufferRenderbuffer(GL_FRAMEBUFFER, GL_STENCIL_ATTACHMENT, GL_RENDERBUFFER,
                             method == kByStencil ? renderbuffer : 0);
  gl.FramebufferRenderbuffer(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_RENDERBUFFER,
                             method == kByAlpha ? renderbuffer : 0);
  gl.DrawBuffers(1, &color);
  gl.ReadBuffer(color);
  return gl.CheckFramebufferStatus(GL_FRAMEBUFFER) == GL_FRAMEBUFFER_COMPLETE;
}

std::optional<CoverageTest::Coverage> CoverageTest::run(Method method, proto::Area area,
                                                        const std::function<void()>& draw) {
  if (framebuffer_ == 0 || area.empty()) return std::nullopt;
  const GLuint drawn = Context::integer(GL_DRAW_FRAMEBUFFER_BINDING);
  const GLuint read = Context::integer(GL_READ_FRAMEBUFFER_BINDING);
  // A surface is rasterized upside down, so an edge through the centres of a row falls the other way there.
  const bool is_surface = context_.framebuffer.zero.is_bound(Side::kDraw);
  const bool flips = can_flip_ && drawn == 0;
  std::optional<Coverage> found;
  bool is_complete = false;
  const bool is_ready = context_.quietly([&] {
    const Surface* surface = context_.framebuffer.draw_surface();
    is_complete =
        prepare(method, area,
                flips ? std::optional(proto::Area{0, 0, surface->request().width, surface->request().height})
                      : std::nullopt);
    if (can_flip_) gl.FramebufferParameteri(GL_FRAMEBUFFER, GL_FRAMEBUFFER_FLIP_Y_MESA, flips);
  });
  if (is_ready && is_complete && (method == kByStencil ? mark_stencil : darken)(context_, draw))
    found = method == kByStencil
                ? find_marks<GLubyte>(context_, area, GL_STENCIL_INDEX, GL_UNSIGNED_BYTE, kMark)
                : find_marks<GLushort>(context_, area, GL_RED, GL_UNSIGNED_SHORT, 0);
  context_.quietly([&] {
    gl.BindFramebuffer(GL_DRAW_FRAMEBUFFER, drawn);
    gl.BindFramebuffer(GL_READ_FRAMEBUFFER, read);
  });
  return found && is_surface && !flips && found->box != area ? std::nullopt : found;
}

}  // namespace glrelay::render
