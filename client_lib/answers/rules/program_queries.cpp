// Answers about a shader or a program, from one description that the server gives of each compile and each
// link.
#include "client_lib/answers/rules/words.h"

namespace glrelay::client::rules {
namespace {

bool is_shader(Prediction& call, Record& object) { return call.read(object, kExists).value[1] != 0; }

// The name is a program's, and it has been linked.
std::shared_ptr<const ProgramInterface> linked_interface(Prediction& call, GLuint program) {
  Record& record = program_named(call, program);
  auto interface = is_shader(call, record) ? nullptr : interface_of(call, record, program);
  if (interface && interface->succeeded) return interface;
  call.depend(call.read(record, kLinked).signature);
  return nullptr;
}

// False if the text would be cut short.
bool fits_in(GLsizei size, const GLchar* buffer, const std::string& text) {
  return buffer != nullptr && size > std::ssize(text);
}

void put_text(proto::Writer& answer, GLchar* buffer, const std::string& text) {
  put_output(answer, buffer, proto::as_bytes({text.c_str(), text.size() + 1}));
}

std::optional<GLint> described_value(const ProgramInterface& interface, GLenum pname, bool of_shader) {
  if (pname == (of_shader ? GL_COMPILE_STATUS : GL_LINK_STATUS)) return interface.succeeded;
  if (pname == GL_INFO_LOG_LENGTH) return interface.log.empty() ? 0 : interface.log.size() + 1;
  const auto found = interface.counts.find(pname);
  return found != interface.counts.end() ? std::optional(found->second) : std::nullopt;
}

}  // namespace

std::shared_ptr<const ProgramInterface> interface_of(Prediction& call, Record& object, GLuint name,
                                                     bool keeps_unknown) {
  ContextModel& model = call.model;
  if (const Slot& exists = call.read(object, kExists); !exists.has_value || exists.is_zero()) return nullptr;
  const bool of_shader = is_shader(call, object);
  const Field result = of_shader ? kCompiled : kLinked;
  const Slot& made = call.read(object, result);
  if (object.described.interface && object.described.linked == made.signature)
    return object.described.interface;
  if (made.signature.is_default()) return nullptr;
  const proto::Opcode opcode = of_shader ? proto::Opcode::DescribeShader : proto::Opcode::DescribeProgram;
  const auto key = [&] { return Signature::of(model.kind, opcode, model.slot(object, result).signature); };
  // The question has to go before the call, and so cannot be asked once that has been queued.
  if (!call.can_ask() || model.may_be_in_begin_end()) return nullptr;
  if (const std::optional<Fact> fact = model.facts->find(key());
      fact && fact->reply && !model.shared->is_doubted(made.stamp)) {
    object.described = {made.signature,
                        std::make_shared<ProgramInterface>(proto::as_bytes(*fact->reply), of_shader)};
    if (fact->is_checked && !model.stream.options().check) return object.described.interface;
    model.stream.queue(opcode, name);
    model.verify(fact->reply, static_cast<uint16_t>(opcode));
    model.facts->note_checked(key());
    return object.described.interface;
  }
  if (keeps_unknown) return nullptr;
  const std::shared_ptr<Record> kept = object.shared_from_this();
  const uint64_t failures = model.shared->failures;
  if (of_shader) guess_link(call);
  model.stream.queue(opcode, name);
  proto::Reader in = model.stream.wait();
  const auto reply = std::make_shared<const std::string>(proto::as_text(in.bytes(in.left())));
  model.take_reply();
  if (const auto [guess, described] = std::exchange(model.guessed_link, {});
      described && !described->empty() && failures == model.shared->failures)
    model.facts->learn(guess, {GL_NO_ERROR, described});
  if (reply->empty()) throw Unpredictable();
  object.described = {model.slot(object, result).signature,
                      std::make_shared<ProgramInterface>(proto::as_bytes(*reply), of_shader)};
  if (!model.shared->is_doubted(model.slot(object, result).stamp))
    model.facts->learn(key(), {GL_NO_ERROR, reply});
  call.restart();
}

void get_program_parameter(Prediction& call, GLuint name, GLenum pname, GLint* value) {
  Record& object = program_named(call, name);
  const bool of_shader = is_shader(call, object);
  const Output output(value, false);
  call.depend(pname, output.type);
  // The call that is for this kind of object.
  const bool is_right = call.rule().opcode == static_cast<uint16_t>(of_shader ? proto::Opcode::GetShaderiv
                                                                              : proto::Opcode::GetProgramiv);
  if (pname == GL_PROGRAM_BINARY_LENGTH) return call.doubt();
  if (is_any(pname, {GL_DELETE_STATUS, GL_SHADER_TYPE, GL_OBJECT_TYPE_ARB}))
    return call.read(object, kExists).has_value ? void() : call.doubt();
  if (pname == GL_ATTACHED_SHADERS) return depend_on(call, object, kAttached).has_value ? void() : call.doubt();
  const bool is_logged_since =
      pname == GL_INFO_LOG_LENGTH && !call.read(object, kValidated).signature.is_default();
  const bool is_described =
      is_any(pname, {GL_COMPILE_STATUS, GL_LINK_STATUS, GL_INFO_LOG_LENGTH, GL_COMPLETION_STATUS_KHR,
                     GL_ACTIVE_UNIFORMS, GL_ACTIVE_UNIFORM_MAX_LENGTH, GL_ACTIVE_ATTRIBUTES,
                     GL_ACTIVE_ATTRIBUTE_MAX_LENGTH, GL_ACTIVE_UNIFORM_BLOCKS,
                     GL_ACTIVE_UNIFORM_BLOCK_MAX_NAME_LENGTH});
  const auto interface = is_described && !is_logged_since ? interface_of(call, object, name) : nullptr;
  if (pname == GL_COMPLETION_STATUS_KHR)
    return interface && answer_with(call, output, GL_TRUE) ? void() : call.doubt();
  const std::optional<GLint> known = interface ? described_value(*interface, pname, of_shader) : std::nullopt;
  if (known && answer_with(call, output, *known)) return is_right ? call.succeeds() : void();
  // A log can differ from one run to the next.
  const bool has_log = !call.read(object, of_shader ? kCompiled : kLinked).signature.is_default();
  if (pname == GL_INFO_LOG_LENGTH && has_log && !is_logged_since) return call.doubt();
  for (const OwnField part : {kSource, kCompiled, kLinked, kValidated}) depend_on(call, object, part);
}

void get_log(Prediction& call, GLuint name, GLsizei size, GLsizei* length, GLchar* log) {
  Record& object = program_named(call, name);
  if (!call.read(object, kValidated).signature.is_default()) {
    call.depend(size, length != nullptr, log != nullptr);
    for (const OwnField part : {kLinked, kValidated}) depend_on(call, object, part);
    return;
  }
  const auto interface = interface_of(call, object, name);
  if (!interface || size < 0 || (size > 0 && log == nullptr)) return call.doubt();
  const std::string text = interface->log.substr(0, std::max(size - 1, 0));
  // The driver's log of the same source may be another this time.
  proto::Writer& answer = call.start_answer(false);
  put_output(answer, length, static_cast<GLsizei>(text.size()));
  put_text(answer, size > 0 ? log : nullptr, text);
  if (call.rule().opcode == static_cast<uint16_t>(is_shader(call, object) ? proto::Opcode::GetShaderInfoLog
                                                                          : proto::Opcode::GetProgramInfoLog))
    call.succeeds();
}

void get_source(Prediction& call, GLuint shader) { depend_on(call, program_named(call, shader), kSource); }

void get_location(Prediction& call, GLuint program, const GLchar* name, bool of_uniform) {
  call.depend_on_text(name, -1);
  const auto interface = linked_interface(call, program);
  if (!interface) return;
  const std::optional<GLint> location =
      name != nullptr ? (of_uniform ? interface->uniforms : interface->attributes).locate(name) : std::nullopt;
  if (!location) return linked(call, program);
  call.start_answer().put(*location);
  call.succeeds();
}

void get_block_index(Prediction& call, GLuint program, const GLchar* name) {
  call.depend_on_text(name, -1);
  const auto interface = linked_interface(call, program);
  if (!interface) return;
  const auto& blocks = interface->blocks;
  const auto is_array = [](const std::string& block) { return block.ends_with(']'); };
  const auto found = name != nullptr ? std::ranges::find(blocks, name) : blocks.end();
  const bool is_sure = found != blocks.end() || (name != nullptr && std::strpbrk(name, "[.") == nullptr &&
                                                 std::ranges::none_of(blocks, is_array));
  if (!is_sure || !interface->counts.contains(GL_ACTIVE_UNIFORM_BLOCKS)) return linked(call, program);
  call.start_answer().put(found != blocks.end() ? static_cast<GLuint>(found - blocks.begin())
                                                : GL_INVALID_INDEX);
  call.succeeds();
}

void get_variable(Prediction& call, GLuint program, GLuint index, GLsizei size, GLsizei* length, GLint* count,
                  GLenum* type, GLchar* name, bool of_uniform) {
  const auto interface = linked_interface(call, program);
  const auto* variables = interface ? &(of_uniform ? interface->uniforms : interface->attributes).all : nullptr;
  if (variables == nullptr || index >= variables->size() || !fits_in(size, name, (*variables)[index].name))
    return call.doubt();
  const ProgramInterface::Variable& variable = (*variables)[index];
  proto::Writer& answer = call.start_answer();
  put_output(answer, length, static_cast<GLsizei>(variable.name.size()));
  put_output(answer, count, variable.size);
  put_output(answer, type, variable.type);
  put_text(answer, name, variable.name);
  call.succeeds();
}

void get_precision(Prediction& call) {
  call.vary(2, [] {
    return Lists{{GL_VERTEX_SHADER, GL_FRAGMENT_SHADER},
                 {GL_LOW_FLOAT, GL_MEDIUM_FLOAT, GL_HIGH_FLOAT, GL_LOW_INT, GL_MEDIUM_INT, GL_HIGH_INT}};
  });
}

}  // namespace glrelay::client::rules
