#include "render_core/effects/queries/coverage_test.h"

#include "render_core/effects/queries/read_back.h"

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

void mark(const std::function<void()>& draw) {
  const SavedStencil saved;
  const GLint zero = 0;
  gl.StencilMask(0xFF);
  gl.ClearBufferiv(GL_STENCIL, 0, &zero);
  gl.Enable(GL_STENCIL_TEST);
  gl.StencilFunc(GL_NEVER, kMark, 0xFF);
  gl.StencilOp(GL_REPLACE, GL_KEEP, GL_KEEP);
  draw();
}

}  // namespace

CoverageTest::CoverageTest(Context& context, const CoverageTest* shared)
    : context_(context), marks_(shared != nullptr ? shared->marks_ : std::make_shared<Marks>()) {
  // Both came with OpenGL 3.0 and OpenGL ES 3.0, and the driver lacks glGetInteger64v only before 3.2.
  if (!context.has_state(GL_RASTERIZER_DISCARD) || !context.has_state(GL_READ_FRAMEBUFFER_BINDING) ||
      context.description().version < "3.2")
    return;
  gl.GenFramebuffers(1, &framebuffer_);
  context.names(proto::ObjectKind::kFramebuffer).hide(framebuffer_);
  if (marks_->renderbuffer != 0) return;
  gl.GenRenderbuffers(1, &marks_->renderbuffer);
  context.names(proto::ObjectKind::kRenderbuffer).hide(marks_->renderbuffer);
}

void CoverageTest::prepare(proto::Area area) {
  if (proto::Area& size = marks_->size; !size.contains(area)) {
    size = {0, 0, std::max(size.right, area.right), std::max(size.top, area.top)};
    const GLuint bound = Context::integer(GL_RENDERBUFFER_BINDING);
    gl.BindRenderbuffer(GL_RENDERBUFFER, marks_->renderbuffer);
    gl.RenderbufferStorage(GL_RENDERBUFFER, GL_STENCIL_INDEX8, size.right, size.top);
    gl.BindRenderbuffer(GL_RENDERBUFFER, bound);
  }
  const GLenum none = GL_NONE;
  gl.BindFramebuffer(GL_FRAMEBUFFER, framebuffer_);
  gl.FramebufferRenderbuffer(GL_FRAMEBUFFER, GL_STENCIL_ATTACHMENT, GL_RENDERBUFFER, marks_->renderbuffer);
  gl.DrawBuffers(1, &none);
  gl.ReadBuffer(GL_NONE);
}

bool CoverageTest::covers(proto::Area area, const std::function<void()>& draw) {
  if (framebuffer_ == 0 || area.empty()) return false;
  const GLuint drawn = Context::integer(GL_DRAW_FRAMEBUFFER_BINDING);
  const GLuint read = Context::integer(GL_READ_FRAMEBUFFER_BINDING);
  std::vector<uint8_t> marks(area.width() * area.height());
  bool is_complete = false;
  context_.quietly([&] {
    prepare(area);
    is_complete = gl.CheckFramebufferStatus(GL_FRAMEBUFFER) == GL_FRAMEBUFFER_COMPLETE;
  });
  if (is_complete && context_.quietly([&] { mark(draw); }))
    read_packed(context_, area, GL_STENCIL_INDEX, GL_UNSIGNED_BYTE, marks.data());
  context_.quietly([&] {
    gl.BindFramebuffer(GL_DRAW_FRAMEBUFFER, drawn);
    gl.BindFramebuffer(GL_READ_FRAMEBUFFER, read);
  });
  return marks[0] == kMark && std::equal(marks.begin() + 1, marks.end(), marks.begin());
}

}  // namespace glrelay::render
