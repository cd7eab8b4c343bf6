#include "fuzzing/inputs/scene.h"
#include "fuzzing/inputs/seeds.h"
#include "proto/wire/framing.h"
#include "proto/wire/own_commands.h"

namespace glrelay::fuzz {
namespace {

using namespace proto;
using enum Opcode;

// The tag of a pointer that the server is to fill.
constexpr uint32_t kOutput = 0;
constexpr uint32_t kProgram = 3;

void append(Calls& calls, const Calls& more) { calls.insert(calls.end(), more.begin(), more.end()); }

// Drivers number a new context's objects from 1, and small numbers are what mutation mostly picks.
Calls objects() {
  const std::string texels = scene_vertices().substr(0, 256);
  Calls calls;
  for (const Opcode generate : {GenBuffers, GenTextures, GenFramebuffers, GenRenderbuffers, GenQueries,
                                GenSamplers, GenVertexArrays, GenTransformFeedbacks, GenProgramPipelines})
    calls.push_back(Call::of(generate, 3, kOutput));
  for (const auto& [name, data] : {std::pair{3, texels}, {2, scene_indices()}, {1, scene_vertices()}}) {
    append(calls, {Call::of(BindBuffer, GL_ARRAY_BUFFER, name),
                   Call::of(BufferData, GL_ARRAY_BUFFER, std::ssize(data), GL_DYNAMIC_DRAW, data)});
  }
  append(calls, {Call::of(BindBuffer, GL_ARRAY_BUFFER, 0), Call::of(BindTexture, GL_TEXTURE_2D, 1),
                 Call::of(TexImage2D, GL_TEXTURE_2D, 0, GL_RGBA8, 8, 8, 0, GL_RGBA, GL_UNSIGNED_BYTE, texels),
                 Call::of(BindTexture, GL_TEXTURE_2D_ARRAY, 2),
                 Call::of(TexStorage3D, GL_TEXTURE_2D_ARRAY, 2, GL_RGBA8, 4, 4, 4),
                 Call::of(BindRenderbuffer, GL_RENDERBUFFER, 1),
                 Call::of(RenderbufferStorage, GL_RENDERBUFFER, GL_DEPTH24_STENCIL8, 8, 8),
                 Call::of(CreateShader, GL_VERTEX_SHADER), Call::of(CreateShader, GL_FRAGMENT_SHADER),
                 Call::of(CreateProgram)});
  const std::array<std::string, 2> sources = {
      "#version 100\nattribute vec4 at; uniform vec4 shift[2]; void main() { gl_Position = at + shift[1]; }",
      "#version 100\nuniform sampler2D image; void main() { gl_FragColor = texture2D(image, gl_FragCoord.xy); "
      "}"};
  for (uint32_t shader = 1; shader <= sources.size(); ++shader) {
    append(calls, {Call::of(ShaderSource, shader, 1, 1, sources[shader - 1]), Call::of(CompileShader, shader),
                   Call::of(AttachShader, kProgram, shader)});
  }
  calls.push_back(Call::of(LinkProgram, kProgram));
  return calls;
}

constexpr std::array<DrawPart, 2> kParts = {{{0, 3, 0}, {12, 6, 2}}};

std::vector<Draw> every_draw() {
  std::vector<Draw> draws;
  for (const CommandInfo& command : all_commands()) {
    const auto form = static_cast<Opcode>(command.opcode);
    if (command.layout != Layout::kDraw || form_of(form) != form) continue;
    Draw& draw = draws.emplace_back(Draw{.form = form,
                                         .mode = GL_TRIANGLES,
                                         .end = 10,
                                         .count = 6,
                                         .type = GL_UNSIGNED_INT,
                                         .instances = 2,
                                         .base_vertex = 1,
                                         .draw_count = 2});
    if (draw.has(kHasParts)) draw.parts = kParts;
  }
  return draws;
}

std::vector<Calls> common_pieces() {
  std::vector<Calls> pieces = {
      {},
      {Call::of(BindFramebuffer, GL_FRAMEBUFFER, 1),
       Call::of(FramebufferTexture2D, GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_TEXTURE_2D, 1, 0),
       Call::of(FramebufferRenderbuffer, GL_FRAMEBUFFER, GL_DEPTH_ATTACHMENT, GL_RENDERBUFFER, 1),
       Call::of(Clear, GL_COLOR_BUFFER_BIT),
       Call::of(ReadPixels, 0, 0, 4, 4, GL_RGBA, GL_UNSIGNED_BYTE, kOutput),
       Call::of(BindFramebuffer, GL_FRAMEBUFFER, 0)},
      {Call::of(BindTexture, GL_TEXTURE_2D, 1),
       Call::of(TexSubImage2D, GL_TEXTURE_2D, 0, 1, 1, 2, 2, GL_RGBA, GL_UNSIGNED_BYTE, std::string(16, '\1')),
       Call::of(CopyTexSubImage2D, GL_TEXTURE_2D, 0, 0, 0, 0, 0, 4, 4),
       Call::of(GetTexImage, GL_TEXTURE_2D, 0, GL_RGBA, GL_UNSIGNED_BYTE, kOutput)},
      {Call::of(BindBuffer, GL_PIXEL_PACK_BUFFER, 3),
       Call::of(ReadPixels, 0, 0, 4, 4, GL_RGBA, GL_UNSIGNED_BYTE, kOffsetTag, uint64_t{16}),
       Call::of(MapBufferRange,
                own::MapBufferRange{BufferNaming::kTarget, GL_PIXEL_PACK_BUFFER, 1, GL_MAP_READ_BIT, 0, 64}),
       Call::of(EndMapping, 3), Call::of(BindBuffer, GL_PIXEL_PACK_BUFFER, 0)},
      {Call::of(UseProgram, kProgram), Call::of(Uniform4fv, 1, 1, std::string(16, '\0')),
       Call::of(GetUniformfv, kProgram, 0, kOutput),
       Call::of(GetUniformLocation, kProgram, std::string("shift")),
       Call::of(GetActiveUniform, kProgram, 0, 8, kOutput, kOutput, kOutput, kOutput)}};
  // Drawing is slow, since a driver may compile a shader for it. So the others are picked more often.
  for (size_t i = 0, count = pieces.size(); i < 7 * count; ++i) pieces.push_back(pieces[i]);
  for (const Draw& draw : every_draw()) {
    pieces.push_back(
        {Call::of(UseProgram, kProgram), Call::of(BindVertexArray, 1), Call::of(BindBuffer, GL_ARRAY_BUFFER, 1),
         Call::of(BindBuffer, GL_ELEMENT_ARRAY_BUFFER, 2), Call::of(BindBuffer, GL_DRAW_INDIRECT_BUFFER, 2),
         Call::of(VertexAttribPointer, 0, 2, GL_FLOAT, GLboolean{GL_FALSE}, 12, uint64_t{0}),
         Call::of(EnableVertexAttribArray, 0), Call::of(draw), Call::of(BindBuffer, GL_DRAW_INDIRECT_BUFFER, 0),
         Call::of(BindBuffer, GL_ARRAY_BUFFER, 0), Call::of(BindVertexArray, 0)});
  }
  return pieces;
}

Seed seed_for(v1::Api api, uint32_t major, uint32_t minor) {
  Seed seed{{}, objects(), common_pieces()};
  seed.context.set_api(api);
  seed.context.set_major(major);
  seed.context.set_minor(minor);
  return seed;
}

}  // namespace

std::vector<Seed> built_in_seeds() {
  Seed compatibility = seed_for(v1::API_COMPATIBILITY, 1, 0);
  append(compatibility.setup, scene_setup());
  for (const Draw& draw : every_draw()) {
    const Call call = with_scene_arrays(draw);
    compatibility.pieces.push_back({call});
    compatibility.pieces.push_back(
        draw.form == ArrayElement
            ? Calls{Call::of(Begin, GL_POINTS), call, Call::of(End)}
            : Calls{Call::of(NewList, 1, GL_COMPILE), call, Call::of(EndList), Call::of(CallList, 1)});
  }
  // It has the most commands, and all four of the index extensions.
  return {compatibility, compatibility, seed_for(v1::API_CORE, 3, 2), seed_for(v1::API_GLES, 3, 0)};
}

}  // namespace glrelay::fuzz
