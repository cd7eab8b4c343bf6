// Answers that need no round trip. Each is also checked against the server's, by GLRELAY_CHECK's mode.
#include <set>

#include "relay_fixture.h"

namespace {

constexpr const char* kShader =
    "uniform vec4 a[3]; uniform float b; attribute vec4 p; void main() { gl_Position = a[2] * b + p; }";

// Runs `work` where local answers are counted, and again where they are checked.
void both_ways(const std::function<void(Relay&, bool)>& work) {
  Relay relay;
  work(relay, true);
  std::string failure;
  const auto connection = glrelay::connect({.server = server_address(),
                                            .on_failure = [&](const std::string& reason) { failure = reason; },
                                            .check = true});
  relay.surface = connection->create_surface({{Relay::kSide, Relay::kSide}});
  connection->create_context({})->make_current(relay.surface);
  work(relay, false);
  CHECK(failure.empty());
}

}  // namespace

TEST_CASE("limits, bindings and the pixel store are answered locally, also after a failed call") {
  both_ways([](Relay& relay, bool counts) {
    gl::BindBuffer(GL_ARRAY_BUFFER, 5);
    gl::PixelStorei(GL_PACK_ALIGNMENT, 2);
    gl::PixelStorei(GL_PACK_ALIGNMENT, 3);
    const uint64_t round_trips = relay.round_trips_of([] {
      CHECK(Relay::integer(GL_MAX_TEXTURE_SIZE) >= 2048);
      CHECK(Relay::integer(GL_ARRAY_BUFFER_BINDING) == 5);
      CHECK(Relay::integer(GL_PACK_ALIGNMENT) == 2);
    });
    CHECK((!counts || round_trips == 0));
    const GLuint five = 5;
    gl::DeleteBuffers(1, &five);
    CHECK(Relay::integer(GL_ARRAY_BUFFER_BINDING) == 0);
  });
}

TEST_CASE_METHOD(Relay, "a number that is rounded before it is checked gets the rounded number's error") {
  for (int i = 0; i < 2; ++i) {
    gl::PixelStoref(GL_UNPACK_ROW_LENGTH, -0.1F);
    CHECK(gl::GetError() == GL_NO_ERROR);
    gl::PixelStoref(GL_UNPACK_ROW_LENGTH, -0.9F);
    CHECK(gl::GetError() == GL_INVALID_VALUE);
  }
}

TEST_CASE("one reply after a link brings its status and every location") {
  both_ways([](Relay& relay, bool counts) {
    const GLuint program = Relay::use_program(kShader, "void main() { gl_FragColor = vec4(1); }");
    const uint64_t round_trips = relay.round_trips_of([&] {
      GLint linked = 0;
      gl::GetProgramiv(program, GL_LINK_STATUS, &linked);
      CHECK(linked == GL_TRUE);
      CHECK(gl::GetUniformLocation(program, "a") == gl::GetUniformLocation(program, "a[0]"));
      CHECK(gl::GetUniformLocation(program, "b") >= 0);
      CHECK(gl::GetUniformLocation(program, "c") == -1);
      CHECK(gl::GetAttribLocation(program, "p") >= 0);
    });
    CHECK((!counts || round_trips == 1));
    CHECK(gl::GetUniformLocation(program, "a[2]") == gl::GetUniformLocation(program, "a") + 2);
    gl::BindAttribLocation(program, 7, "p");
    gl::LinkProgram(program);
    CHECK(gl::GetAttribLocation(program, "p") == 7);
  });
}

TEST_CASE("finished queries and fences are known without asking, until they start again") {
  both_ways([](Relay& relay, bool counts) {
    GLuint query = 0;
    gl::GenQueries(1, &query);
    const auto count_samples = [&](GLfloat top) {
      gl::BeginQuery(GL_SAMPLES_PASSED, query);
      gl::Rectf(-1, -1, 1, top);
      gl::EndQuery(GL_SAMPLES_PASSED);
    };
    const auto result = [&] {
      GLuint samples = 0;
      gl::GetQueryObjectuiv(query, GL_QUERY_RESULT, &samples);
      return samples;
    };
    count_samples(1);
    GLsync fence = gl::FenceSync(GL_SYNC_GPU_COMMANDS_COMPLETE, 0);
    relay.surface->swap();
    gl::Finish();
    const uint64_t round_trips = relay.round_trips_of([&] {
      CHECK(result() == 1024);
      CHECK(gl::ClientWaitSync(fence, 0, 0) == GL_ALREADY_SIGNALED);
    });
    CHECK((!counts || round_trips == 0));
    count_samples(-0.5F);
    relay.surface->swap();
    count_samples(0);
    gl::Finish();
    CHECK(result() == 512);
    gl::DeleteSync(fence);
    CHECK(gl::ClientWaitSync(fence, 0, 0) == GL_WAIT_FAILED);
  });
}

TEST_CASE_METHOD(Relay, "names come in blocks, and never one that the program has taken itself") {
  std::set<GLuint> used;
  CHECK(round_trips_of([&] {
          for (int i = 0; i < 500; ++i) {
            GLuint name = 0;
            gl::GenTextures(1, &name);
            REQUIRE(used.insert(name).second);
            if (i % 7 != 0) continue;
            gl::BindTexture(GL_TEXTURE_2D, name + 2);
            used.insert(name + 2);
          }
        }) < 15);
}

TEST_CASE_METHOD(Relay, "a name that any call has taken is not handed out again") {
  struct Use {
    void (*generate)(GLsizei, GLuint*);
    void (*take)(GLuint);
  };
  const Use use = GENERATE(
      Use{gl::GenBuffers, [](GLuint name) { gl::BindBufferBase(GL_UNIFORM_BUFFER, 0, name); }},
      Use{gl::GenBuffers, [](GLuint name) { gl::BindBufferRange(GL_UNIFORM_BUFFER, 0, name, 0, 16); }},
      Use{gl::GenBuffers, [](GLuint name) { gl::NamedBufferDataEXT(name, 4, nullptr, GL_STATIC_DRAW); }},
      Use{gl::GenTextures, [](GLuint name) { gl::BindMultiTextureEXT(GL_TEXTURE1, GL_TEXTURE_2D, name); }},
      Use{gl::GenTextures,
          [](GLuint name) { gl::TextureParameteriEXT(name, GL_TEXTURE_2D, GL_TEXTURE_MAX_LEVEL, 1); }});
  std::set<GLuint> used;
  for (int i = 0; i < 40; ++i) {
    GLuint name = 0;
    use.generate(1, &name);
    REQUIRE(used.insert(name).second);
    use.take(name + 2);
    used.insert(name + 2);
  }
  CHECK(gl::GetError() == GL_NO_ERROR);
}

TEST_CASE("a deleted name means the same to a list or an attribute stack as to the program") {
  const bool is_listed = GENERATE(true, false);
  both_ways([=](Relay& /*relay*/, bool /*is_counted*/) {
    GLuint name = 0;
    // Only the first of these wait for the driver's own names.
    for (int i = 0; i < 20; ++i) gl::GenTextures(1, &name);
    if (is_listed) gl::NewList(1, GL_COMPILE);
    gl::BindTexture(GL_TEXTURE_2D, name);
    is_listed ? gl::EndList() : gl::PushAttrib(GL_TEXTURE_BIT);
    gl::DeleteTextures(1, &name);
    gl::BindTexture(GL_TEXTURE_2D, name);
    gl::BindTexture(GL_TEXTURE_2D, 0);
    is_listed ? gl::CallList(1) : gl::PopAttrib();
    CHECK(Relay::integer(GL_TEXTURE_BINDING_2D) == static_cast<GLint>(name));
  });
}

TEST_CASE_METHOD(Relay, "a texture that is deleted under a push of other state leaves the rest known") {
  const auto frame = [] {
    GLuint name = 0;
    gl::GenTextures(1, &name);
    gl::BindTexture(GL_TEXTURE_2D, name);
    gl::PushAttrib(GL_ENABLE_BIT);
    gl::Enable(GL_BLEND);
    gl::DeleteTextures(1, &name);
    gl::PopAttrib();
    CHECK(gl::IsEnabled(GL_BLEND) == GL_FALSE);
    CHECK(integer(GL_TEXTURE_BINDING_2D) == 0);
  };
  // Only the first of these wait for the driver's own names.
  for (int i = 0; i < 20; ++i) frame();
  CHECK(round_trips_of(frame) == 0);
}

TEST_CASE_METHOD(Relay, "a color is clamped for a framebuffer whose status the client has given itself") {
  using Color = std::array<GLfloat, 4>;
  const auto ask = GENERATE(
      as<void (*)(GLfloat*)>(), [](GLfloat* to) { gl::GetFloatv(GL_BLEND_COLOR, to); },
      [](GLfloat* to) { gl::GetTexEnvfv(GL_TEXTURE_ENV, GL_TEXTURE_ENV_COLOR, to); },
      [](GLfloat* to) { gl::GetTexParameterfv(GL_TEXTURE_2D, GL_TEXTURE_BORDER_COLOR, to); });
  gl::BindRenderbufferEXT(GL_RENDERBUFFER, 1);
  gl::RenderbufferStorage(GL_RENDERBUFFER, GL_RGBA8, 4, 4);
  // The later framebuffers are like the first, and each color is new.
  for (GLuint name = 1; name <= 4; ++name) {
    gl::BindFramebufferEXT(GL_FRAMEBUFFER, name);
    gl::FramebufferRenderbuffer(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_RENDERBUFFER, 1);
    CHECK(gl::CheckFramebufferStatus(GL_FRAMEBUFFER) == GL_FRAMEBUFFER_COMPLETE);
    Color color = {static_cast<GLfloat>(name + 1), -1, 0.5, 1};
    gl::BlendColor(color[0], color[1], color[2], color[3]);
    gl::TexEnvfv(GL_TEXTURE_ENV, GL_TEXTURE_ENV_COLOR, color.data());
    gl::TexParameterfv(GL_TEXTURE_2D, GL_TEXTURE_BORDER_COLOR, color.data());
    ask(color.data());
    CHECK(color == Color{1, 0, 0.5, 1});
  }
}
