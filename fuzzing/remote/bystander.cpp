#include "fuzzing/remote/bystander.h"

#include "fuzzing/inputs/scene.h"

namespace glrelay::fuzz {

Bystander::Bystander(const client::Endpoint& server, double patience)
    : patience_(patience), probe_(server, patience_) {
  v1::CreateContext context;
  context.set_major(1);
  if (probe_.open(context) && !probe_.was_refused()) probe_.run(scene_setup());
  if (const std::string trouble = draw(); !trouble.empty())
    throw Error("the server at " + server.name() + " cannot draw a plain picture: " + trouble);
  expected_ = probe_.picture();
}

// An empty frame comes first, so that every pixel has to travel again.
std::string Bystander::draw() {
  Calls calls = {Call::of(proto::Opcode::ClearColor, 1.0F, 1.0F, 1.0F, 1.0F),
                 Call::of(proto::Opcode::Clear, GL_COLOR_BUFFER_BIT),
                 {kSwap, ""}};
  std::ranges::copy(scene_frame(), std::back_inserter(calls));
  calls.push_back({kSwap, ""});
  if (probe_.run(calls)) return "";
  return probe_.ending().empty() ? "it gets no answer" : probe_.ending();
}

std::string Bystander::check() {
  const std::string trouble = draw();
  return !trouble.empty()                              ? trouble
         : probe_.picture().pixels != expected_.pixels ? "its picture has changed"
                                                       : "";
}

}  // namespace glrelay::fuzz
