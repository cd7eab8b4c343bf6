// usage: chains SEED FRAMES swap|read|pack|flush [print]
//
// Draws frames by random recipes of passes between a window and several textures. Some passes replace their
// target, some only touch it, and some feed on the frame before. A frame ends with a swap, with glReadPixels
// into memory or into a buffer, or with a flush of the front buffer.
#include <cmath>
#include <functional>
#include <random>
#include <utility>

#include "x_window.h"

namespace {

constexpr int kWidth = 48;
constexpr int kHeight = 40;
constexpr int kTextures = 4;
constexpr int kFramesPerRecipe = 13;

using Pass = std::function<void(int frame)>;

struct Target {
  GLuint framebuffer = 0;
  GLuint texture = 0;
  int width = kWidth;
  int height = kHeight;
};

GLuint make_program(const char* fragment) {
  const GLuint program = glCreateProgram();
  const GLuint shader = glCreateShader(GL_FRAGMENT_SHADER);
  glShaderSource(shader, 1, &fragment, nullptr);
  glCompileShader(shader);
  glAttachShader(program, shader);
  glLinkProgram(program);
  glUseProgram(program);
  glUniform1i(glGetUniformLocation(program, "source"), 1);
  glUseProgram(0);
  return program;
}

void set_color(int frame, int salt) {
  glColor4ub(frame * 37 + salt, frame * 91 + 3 * salt, 7 * salt - frame * 53, 90 + salt % 160);
}

class Recipe {
 public:
  explicit Recipe(unsigned seed) : random_(seed) {
    for (int i = 1; i <= kTextures; ++i) {
      targets_[i] = {0, 0, i <= 2 ? kWidth : 16 << pick(2), i <= 2 ? kHeight : 32};
      glGenFramebuffers(1, &targets_[i].framebuffer);
      renew_texture(i);
      if (chance(60)) attach_depth(targets_[i]);
    }
    glGenBuffers(1, &buffer_);
    glBindBuffer(GL_PIXEL_PACK_BUFFER, buffer_);
    glBufferData(GL_PIXEL_PACK_BUFFER, 4 * 16 * 16, std::array<uint32_t, 256>().data(), GL_STREAM_COPY);
    glBindBuffer(GL_PIXEL_PACK_BUFFER, 0);
    for (const Target& target : targets_)
      bind(target), glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT | GL_STENCIL_BUFFER_BIT);
    for (int stage = 2 + pick(4); stage >= 0; --stage) add_stage(stage == 0 ? 0 : pick(kTextures + 1));
  }

  void draw(int frame) {
    for (const Pass& pass : passes_) pass(frame);
    bind(targets_[0]);
  }

 private:
  int pick(int count) { return static_cast<int>(random_() % count); }
  bool chance(int percent) { return pick(100) < percent; }

  // Mostly one that this frame has drawn.
  int source_for(int target) {
    for (;;) {
      const int source = chance(70) && last_texture_ != 0 ? last_texture_ : 1 + pick(kTextures);
      if (source != target) return source;
    }
  }

  static void bind(const Target& target) {
    glBindFramebuffer(GL_FRAMEBUFFER, target.framebuffer);
    glViewport(0, 0, target.width, target.height);
  }

  void renew_texture(int index) {
    Target& target = targets_[index];
    glDeleteTextures(1, &target.texture);
    glGenTextures(1, &target.texture);
    glBindTexture(GL_TEXTURE_2D, target.texture);
    const std::vector<uint32_t> pixels(size_t{1} * target.width * target.height, 0xFF204060U * index);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, target.width, target.height, 0, GL_RGBA, GL_UNSIGNED_BYTE,
                 pixels.data());
    glGenerateMipmap(GL_TEXTURE_2D);
    glBindFramebuffer(GL_FRAMEBUFFER, target.framebuffer);
    glFramebufferTexture2D(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_TEXTURE_2D, target.texture, 0);
  }

  // It may be larger than the texture, and may lose its name at once.
  void attach_depth(const Target& target) {
    GLuint depth = 0;
    glGenRenderbuffers(1, &depth);
    glBindRenderbuffer(GL_RENDERBUFFER, depth);
    glRenderbufferStorage(GL_RENDERBUFFER, GL_DEPTH24_STENCIL8, target.width + (chance(20) ? 9 : 0),
                          target.height - (chance(10) ? 5 : 0));
    glFramebufferRenderbuffer(GL_FRAMEBUFFER, GL_DEPTH_STENCIL_ATTACHMENT, GL_RENDERBUFFER, depth);
    glBindFramebuffer(GL_FRAMEBUFFER, 0);
    if (chance(10)) glDeleteRenderbuffers(1, &depth);
  }

  void add(int target, const Pass& pass) {
    const int period = chance(80) ? 1 : 2 + pick(4);
    passes_.emplace_back([=, this](int frame) {
      if (frame % period != 0) return;
      bind(targets_[target]);
      glPushAttrib(GL_ENABLE_BIT | GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT | GL_STENCIL_BUFFER_BIT);
      pass(frame);
      glPopAttrib();
      glUseProgram(0);
    });
  }

  void add_stage(int target) {
    const int start = pick(10);
    if (start < 9)
      add(target, start < 4   ? clear(false)
                  : start < 7 ? cover(target)
                  : start < 8 ? blit(target, true)
                              : clear(true));
    for (int left = 1 + pick(3); left > 0; --left) add(target, chance(55) ? triangle(target) : other(target));
    if (target != 0 && chance(35))
      add(target, [=, this](int) {
        glBindTexture(GL_TEXTURE_2D, targets_[target].texture), glGenerateMipmap(GL_TEXTURE_2D);
      });
    if (target != 0) last_texture_ = target;
  }

  Pass scissor() {
    const std::array box = {pick(20), pick(20), 4 + pick(40), 4 + pick(40)};
    const int speed = pick(3);
    return [=](int frame) {
      glEnable(GL_SCISSOR_TEST), glScissor((box[0] + speed * frame) % 24, box[1], box[2], box[3]);
    };
  }

  Pass clear(bool is_partial) {
    const int salt = pick(256);
    const int how = is_partial ? pick(3) : 3 + pick(4);
    const Pass limit = scissor();
    constexpr GLbitfield kAll = GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT | GL_STENCIL_BUFFER_BIT;
    const GLuint list = glGenLists(1);
    glNewList(list, GL_COMPILE);
    glClear(kAll);
    glEndList();
    return [=](int frame) {
      const std::array<GLfloat, 4> color = {static_cast<float>((frame * 29 + salt) % 256) / 255, 0.3F,
                                            static_cast<float>(salt) / 255, 1};
      glClearColor(color[0], color[1], color[2], color[3]);
      if (how == 0) limit(frame);
      if (how == 1) glColorMask(frame % 3 != 0, frame % 4 == 0, GL_TRUE, GL_TRUE), glStencilMask(1);
      if (how == 3)
        return glClearBufferfv(GL_COLOR, 0, color.data()), glClearBufferfi(GL_DEPTH_STENCIL, 0, 1, 0);
      how == 4 ? glCallList(list)
               : glClear(how != 2        ? kAll
                         : salt % 2 == 0 ? GL_COLOR_BUFFER_BIT
                                         : GL_DEPTH_BUFFER_BIT);
    };
  }

  // Through the fixed pipeline, a shader, or one that discards by what it samples.
  Pass sampling(int target) {
    const int source = source_for(target);
    const int how = pick(5);
    return [=, this](int) {
      glActiveTexture(how < 2 ? GL_TEXTURE0 : GL_TEXTURE1);
      glBindTexture(GL_TEXTURE_2D, targets_[source].texture);
      glActiveTexture(GL_TEXTURE0);
      how < 2 ? glEnable(GL_TEXTURE_2D) : glUseProgram(how < 4 ? plain_ : discarding_);
    };
  }

  // From arrays, in immediate mode, or from a list.
  Pass shape(GLenum mode, const std::vector<GLfloat>& corners, int speed) {
    const int how = pick(3);
    const auto immediate = [=] {
      glBegin(mode);
      for (size_t i = 0; i < corners.size(); i += 2) glTexCoord2fv(&corners[i]), glVertex2fv(&corners[i]);
      glEnd();
    };
    const GLuint list = glGenLists(1);
    glNewList(list, GL_COMPILE);
    immediate();
    glEndList();
    return [=](int frame) {
      glLoadIdentity();
      glRotatef(static_cast<float>(speed * frame), 0, 0, 1);
      glTranslatef(0, 0, speed == 0 ? 0 : std::sin(static_cast<float>(speed * frame)));
      if (how != 0) return how == 1 ? immediate() : glCallList(list);
      glEnableClientState(GL_VERTEX_ARRAY);
      glEnableClientState(GL_TEXTURE_COORD_ARRAY);
      glVertexPointer(2, GL_FLOAT, 0, corners.data());
      glTexCoordPointer(2, GL_FLOAT, 0, corners.data());
      glDrawArrays(mode, 0, static_cast<GLsizei>(corners.size() / 2));
    };
  }

  // Most cover their target. Some miss a part now and then, some draw one half twice, and some blend.
  Pass cover(int target) {
    const int how = pick(10);
    const Pass whole = how == 0  ? shape(GL_TRIANGLES, {-1, -1, 1, -1, 1, 1, -1, -1, 1, -1, 1, 1}, 0)
                       : how < 4 ? shape(GL_TRIANGLES, {-1, -1, 3, -1, -1, 3}, 0)
                                 : shape(GL_QUADS, {-1, -1, 1, -1, 1, 1, -1, 1}, 0);
    const Pass narrow = shape(GL_QUADS, {-1, -1, 0.93F, -1, 0.93F, 1, -1, 1}, 0);
    const Pass sample = chance(how >= 8 ? 30 : 80) ? sampling(target) : [](int) {};
    const int salt = pick(256);
    return [=](int frame) {
      sample(frame);
      set_color(frame, salt);
      if (how >= 8) glEnable(GL_BLEND), glBlendFunc(how == 8 ? GL_ONE : GL_SRC_ALPHA, GL_ONE_MINUS_SRC_ALPHA);
      if (how >= 8 && frame % 3 != 2) glColor3ub(frame * 19, salt, 40);
      // Its edges go through the centres of pixels.
      if (how == 6 && frame % 4 != 0)
        return glLoadIdentity(),
               glRectf(-0.5F, 1.0F / kHeight - 0.1F * static_cast<float>(frame % 3), 1, 0.5F + 1.0F / kHeight);
      if (how == 4 && frame % 5 > 1) glViewport(3, 2, 20, 20);
      how == 5 && frame % 5 > 1 ? narrow(frame) : whole(frame);
    };
  }

  Pass triangle(int target) {
    const Pass draw =
        shape(chance(85) ? GL_TRIANGLES : GL_LINE_LOOP, {-0.9F, -0.4F, 1.2F, 0, 0, 0.8F}, 5 + pick(60));
    const Pass sample = chance(50) ? sampling(target) : [](int) {};
    const Pass limit = scissor();
    const std::array uses = {chance(30), chance(30), chance(15), chance(15), chance(15), chance(85)};
    const int salt = pick(256);
    return [=](int frame) {
      sample(frame);
      if (uses[0]) glEnable(GL_BLEND), glBlendFunc(GL_SRC_ALPHA, GL_ONE_MINUS_SRC_ALPHA);
      if (uses[1]) glEnable(GL_DEPTH_TEST);
      if (uses[2])
        glEnable(GL_STENCIL_TEST), glStencilFunc(GL_EQUAL, 0, 1), glStencilOp(GL_INCR, GL_KEEP, GL_INCR);
      if (uses[3]) limit(frame);
      if (uses[4]) glViewport(5, 3, 17, 21);
      // Otherwise it has the colour that an earlier pass has left.
      if (uses[5]) set_color(frame, salt);
      draw(frame);
    };
  }

  Pass blit(int target, bool is_whole) {
    const int source = chance(20) && target != 0 ? 0 : source_for(target);
    const int shift = is_whole ? (chance(15) ? 6 : 0) : pick(12);
    const GLenum filter = chance(50) ? GL_LINEAR : GL_NEAREST;
    return [=, this](int) {
      const Target &from = targets_[source], &to = targets_[target];
      glBindFramebuffer(GL_READ_FRAMEBUFFER, from.framebuffer);
      is_whole
          ? glBlitFramebuffer(shift, 0, from.width + shift, from.height, 0, to.height, to.width, 0,
                              GL_COLOR_BUFFER_BIT, filter)
          : glBlitFramebuffer(shift, 2, shift + 4, 9, 3, shift, 14, shift + 11, GL_COLOR_BUFFER_BIT, filter);
    };
  }

  // A list that chooses its own texture, and leaves a colour behind.
  Pass textured_list(int target) {
    const GLuint list = glGenLists(1);
    const int source = source_for(target);
    const int salt = pick(256);
    return [=, this, compiled = GLuint{0}](int) mutable {
      if (compiled != targets_[source].texture) {
        compiled = targets_[source].texture;
        glNewList(list, salt % 2 == 0 ? GL_COMPILE : GL_COMPILE_AND_EXECUTE);
        glEnable(GL_TEXTURE_2D);
        glBindTexture(GL_TEXTURE_2D, compiled);
        glBegin(GL_TRIANGLES);
        for (const GLfloat at : {0.0F, 0.5F, 1.0F})
          set_color(static_cast<int>(9 * at), salt), glTexCoord2f(at, at * at),
              glVertex2f(at - 0.5F, at * at * 3 - 2 * at);
        glEnd();
        glEndList();
      }
      glCallList(list);
    };
  }

  // The second draw happens only if some of the first has passed the depth test.
  Pass conditional(int target) {
    const Pass first = triangle(target);
    const Pass second = triangle(target);
    GLuint query = 0;
    glGenQueries(1, &query);
    return [=](int frame) {
      if (frame % 3 == 0) {
        glBeginQuery(GL_SAMPLES_PASSED, query);
        glEnable(GL_SCISSOR_TEST), glScissor(0, 0, frame % 2 == 0 ? 99 : 0, 99);
        first(frame);
        glDisable(GL_SCISSOR_TEST);
        glEndQuery(GL_SAMPLES_PASSED);
      }
      glBeginConditionalRender(query, GL_QUERY_WAIT);
      frame % 4 == 3 ? glClear(GL_COLOR_BUFFER_BIT) : second(frame);
      glEndConditionalRender();
    };
  }

  Pass timed(const Pass& pass) {
    GLuint query = 0;
    glGenQueries(1, &query);
    return [=](int frame) { glBeginQuery(GL_TIME_ELAPSED, query), pass(frame), glEndQuery(GL_TIME_ELAPSED); };
  }

  Pass other(int target) {
    const int texture = source_for(target);
    const auto to_texture = [=, this] { glBindTexture(GL_TEXTURE_2D, targets_[texture].texture); };
    const int at = pick(8);
    switch (pick(13)) {
      case 0: return blit(target, false);
      case 1: return clear(true);
      case 2:
        return [=](int frame) {
          to_texture(), glCopyTexSubImage2D(GL_TEXTURE_2D, 0, at, 0, frame % 4, at, 8, 20);
        };
      case 3:
        return [=](int) {
          to_texture(), glCopyTexSubImage2D(GL_TEXTURE_2D, at % 2, 0, 0, 0, 0, 16 >> at % 2, 24 >> at % 2);
        };
      case 4:
        return [=, this, from = source_for(texture)](int frame) {
          glCopyImageSubData(targets_[from].texture, GL_TEXTURE_2D, 0, frame % 4, 1, 0,
                             targets_[texture].texture, GL_TEXTURE_2D, 0, at / 2, at, 0, 12, 20, 1);
        };
      case 5:
        return [=, this](int frame) {
          glBindBuffer(GL_PIXEL_PACK_BUFFER, buffer_);
          // Colours would count as a frame. Without a depth buffer, this fails.
          if (frame % 3 == 0) glReadPixels(0, 0, 16, 16, GL_DEPTH_COMPONENT, GL_FLOAT, nullptr), glGetError();
          glBindBuffer(GL_PIXEL_PACK_BUFFER, 0);
          glBindBuffer(GL_PIXEL_UNPACK_BUFFER, buffer_);
          to_texture(), glTexSubImage2D(GL_TEXTURE_2D, 0, 0, at, 16, 16, GL_RGBA, GL_UNSIGNED_BYTE, nullptr);
          glBindBuffer(GL_PIXEL_UNPACK_BUFFER, 0);
        };
      case 6: return [=](int frame) { glWindowPos2i(8, 14), glCopyPixels(frame % 3, at / 2, 7, 9, GL_COLOR); };
      case 7:
        return [=](int frame) {
          const std::array<GLubyte, 32> bits = {0xF1, 0, 0, 0, 0x8F, 0, 0, 0, static_cast<GLubyte>(frame)};
          set_color(frame, at);
          // The raster position creeps on from frame to frame.
          if (frame % 6 == 0) glWindowPos2i(0, at);
          glBitmap(8, 4, 0, 0, 1, 1, bits.data());
        };
      case 8: return textured_list(target);
      case 9: return conditional(target);
      case 10: return timed(triangle(target));
      case 11: return [=, this](int) { renew_texture(texture); };
      default: return cover(target);
    }
  }

  std::mt19937 random_;
  std::array<Target, kTextures + 1> targets_;
  std::vector<Pass> passes_;
  int last_texture_ = 0;
  GLuint buffer_ = 0;
  const GLuint plain_ = make_program(
      "uniform sampler2D source; void main() {"
      "gl_FragColor = texture2D(source, gl_TexCoord[0].xy * 1.7).gbra * 0.8 + gl_Color * 0.2; }");
  const GLuint discarding_ = make_program(
      "uniform sampler2D source; void main() {"
      "vec4 texel = texture2D(source, gl_TexCoord[0].xy); if (texel.r > 0.6) discard; gl_FragColor = texel + "
      "gl_Color * 0.1; }");
};

void print(const std::vector<uint8_t>& pixels) {
  std::printf("P6 %d %d 255\n", kWidth, kHeight);
  for (int row = kHeight - 1; row >= 0; --row)
    std::fwrite(&pixels[size_t{3} * kWidth * row], 3, kWidth, stdout);
}

}  // namespace

int main(int argc, char** argv) {
  expect(argc > 3, "usage: chains SEED FRAMES swap|read|pack|flush [print]");
  const std::string ending = argv[3];
  const GlWindow window(kWidth, kHeight);
  if (ending == "flush") glDrawBuffer(GL_FRONT), glReadBuffer(GL_FRONT);
  std::optional<Recipe> recipe;
  std::vector<uint8_t> pixels(size_t{3} * kWidth * kHeight);
  GLuint buffer = 0;
  glGenBuffers(1, &buffer);
  for (int frame = 0; frame < std::atoi(argv[2]); ++frame) {
    if (frame % kFramesPerRecipe == 0) recipe.emplace(std::atoi(argv[1]) + 1000 * (frame / kFramesPerRecipe));
    recipe->draw(frame % kFramesPerRecipe);
    // A flush makes a frame only after some drawing.
    if (ending == "flush") set_color(frame, 0), glRectf(0, 0, 0.1F, 0.1F);
    if (ending == "pack") {
      glBindBuffer(GL_PIXEL_PACK_BUFFER, buffer);
      glBufferData(GL_PIXEL_PACK_BUFFER, std::ssize(pixels), nullptr, GL_STREAM_READ);
      glReadPixels(0, 0, kWidth, kHeight, GL_RGB, GL_UNSIGNED_BYTE, nullptr);
      glGetBufferSubData(GL_PIXEL_PACK_BUFFER, 0, std::ssize(pixels), pixels.data());
      glBindBuffer(GL_PIXEL_PACK_BUFFER, 0);
    } else if (ending == "read" || argc > 4) {
      glReadPixels(0, 0, kWidth, kHeight, GL_RGB, GL_UNSIGNED_BYTE, pixels.data());
    }
    if (argc > 4) print(pixels);
    if (ending == "swap") window.swap();
    if (ending == "flush") glFlush();
  }
  expect(glGetError() == GL_NO_ERROR, "a GL error");
}
