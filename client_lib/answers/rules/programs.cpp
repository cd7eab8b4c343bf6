// Shaders and programs. A compile or a link is known by all that went into it, so the same sources give the
// same answers in any run.
#include "client_lib/answers/rules/words.h"

namespace glrelay::client::rules {
namespace {

using Shaders = std::vector<std::pair<GLuint, std::shared_ptr<Record>>>;

constexpr std::array<GLbitfield, 6> kStages = {GL_VERTEX_SHADER_BIT,          GL_FRAGMENT_SHADER_BIT,
                                               GL_GEOMETRY_SHADER_BIT,        GL_TESS_CONTROL_SHADER_BIT,
                                               GL_TESS_EVALUATION_SHADER_BIT, GL_COMPUTE_SHADER_BIT};

Field stage_field(GLbitfield stage) { return field(Family::kAttachment, stage); }

void edit(Prediction& call, Record& record, Field field, Signature how) {
  call.write(record, field,
             Slot::known_by(Signature::of(call.read(record, field).signature, call.rule().number, how)));
}

Shaders shaders_of(Prediction& call, Record& program) {
  const Shaders* shaders = call.read(program, kAttached).as<Shaders>();
  return shaders != nullptr ? *shaders : Shaders();
}

void set_shaders(Prediction& call, Record& program, Shaders shaders) {
  Slot slot = Slot::holding(shaders.size());
  slot.more = std::make_shared<Shaders>(std::move(shaders));
  call.write(program, kAttached, call.read(program, kAttached).has_value ? slot : Slot::unknown());
}

void set_linked(Prediction& call, Record& program, Signature linked) {
  // If the link fails while the program is in use, the old executable stays.
  const Signature old = call.read(program, kExecutable).signature;
  call.write(
      program, kExecutable,
      Slot::known_by(old.is_default() ? linked
                                      : Signature::of(old, linked, call.read(program, kSamplers).signature)));
  call.write(program, kLinked, Slot::known_by(linked));
  for (const OwnField reset : {kSamplers, kValidated, kBlockBindings}) call.write(program, reset, {});
  std::erase_if(program.slots, [](const auto& slot) { return family_of(slot.first) == Family::kParameter; });
}

struct ProgramUse {
  Record* record;
  GLuint name;
};

// The program that glUniform* sets, unless it has been given by name.
ProgramUse program_to_set(Prediction& call, int64_t name) {
  if (name != kNone) return {&program_named(call, name), static_cast<GLuint>(name)};
  if (Record* current = bound_object(call, kProgram, GL_CURRENT_PROGRAM))
    return {current, state(call, GL_CURRENT_PROGRAM).name()};
  Record* pipeline = bound_object(call, kPipeline, GL_PROGRAM_PIPELINE_BINDING);
  if (pipeline == nullptr) return {nullptr, 0};
  const Slot& active = call.steer(call.read(*pipeline, kActiveProgram));
  if (!active.has_value) throw Unpredictable();
  return {object_in(active), active.name()};
}

bool is_opaque(GLenum type) {
  const bool is_number = (type >= GL_INT && type <= GL_DOUBLE) ||
                         (type >= GL_FLOAT_VEC2 && type <= GL_FLOAT_MAT4) ||
                         (type >= GL_FLOAT_MAT2x3 && type <= GL_FLOAT_MAT4x3) ||
                         (type >= GL_UNSIGNED_INT_VEC2 && type <= GL_UNSIGNED_INT_VEC4);
  return !is_number;
}

void depend_on_executable(Prediction& call, Record* program) {
  call.depend(program != nullptr);
  if (program == nullptr) return;
  depend_on(call, *program, kExecutable);
  depend_on(call, *program, kSamplers);
}

}  // namespace

Record& program_named(Prediction& call, GLuint name) {
  SharedModel& shared = *call.model.shared;
  const auto deleted = shared.deleted_programs.find(name);
  const std::shared_ptr<Record> in_use =
      deleted != shared.deleted_programs.end() ? deleted->second.lock() : nullptr;
  Record& record = in_use ? *in_use : find_object(call, kProgram, name);
  if (deleted != shared.deleted_programs.end() || (name != 0 && call.read(record, kExists).is_zero()))
    call.doubt();
  return record;
}

void shader_type(Prediction& call, GLenum type) {
  call.depend(type);
  if (call.model.info.vertex_attribs > 0 && (type == GL_VERTEX_SHADER || type == GL_FRAGMENT_SHADER))
    call.succeeds();
}

void adopt_program(Prediction& call, GLuint name) {
  if (name == 0) return;
  call.model.shared->deleted_programs.erase(name);
  forget_object(call, kProgram, name);
  call.model.shared->find_or_add(kProgram, name).slots[kExists] = Slot::holding(kObject, 0);
}

void delete_program(Prediction& call, GLuint name) {
  SharedModel& shared = *call.model.shared;
  Record* record = name != 0 ? shared.find(kProgram, name) : nullptr;
  if (record == nullptr) return;
  if (shared.deleted_programs.size() % 256 == 255)
    std::erase_if(shared.deleted_programs, [](const auto& each) { return each.second.expired(); });
  shared.deleted_programs[name] = record->shared_from_this();
  shared.erase(kProgram, name);
}

void set_source(Prediction& call, GLuint shader, GLsizei count, const GLchar* const* strings,
                const GLint* lengths) {
  // A count of zero may leave the source as it is.
  Signature source = count > 0 ? Signature::of(count) : Signature::unique();
  call.need(strings, count, false);
  call.need(lengths, count, true);
  for (GLsizei i = 0; i < count; ++i) {
    const int64_t length = lengths != nullptr ? lengths[i] : -1;
    if (strings[i] == nullptr || !Prediction::is_readable_text(strings[i], length))
      return call.write(program_named(call, shader), kSource, Slot::unknown());
    source.add_text(strings[i], length);
  }
  call.write(program_named(call, shader), kSource, Slot::known_by(source));
}

void compilable(Prediction& call, GLuint shader) {
  if (call.read(program_named(call, shader), kSource).signature.is_transient()) call.doubt();
}

void compile(Prediction& call, GLuint shader) {
  Record& record = program_named(call, shader);
  const Signature compiled =
      Signature::of(call.read(record, kExists).signature, call.read(record, kSource).signature,
                    call.model.shared->included_strings);
  call.write(record, kCompiled, Slot::known_by(compiled));
  auto& since = call.model.linking.compiled;
  if (since.size() == kStages.size()) since.erase(since.begin());
  since.emplace_back(shader, record.weak_from_this());
}

void forget_compiled(Prediction& call, GLsizei count, const GLuint* shaders) {
  for (GLsizei i = 0; i < count; ++i) {
    for (const OwnField lost : {kSource, kCompiled})
      call.write(program_named(call, shaders[i]), lost, Slot::unknown());
  }
}

void change_included_strings(Prediction& call) { call.model.shared->included_strings = Signature::unique(); }

void attachment(Prediction& call, GLuint program, GLuint shader) {
  Record& record = program_named(call, program);
  const Shaders shaders = shaders_of(call, record);
  if (!call.read(record, kAttached).has_value) return call.doubt();
  if (std::ranges::count(shaders, shader, &Shaders::value_type::first) != 0) return call.depend(true);
  const Signature type = call.read(program_named(call, shader), kExists).signature;
  // GLES allows only one of each type.
  call.depend(std::ranges::any_of(
      shaders, [&](const auto& other) { return call.read(*other.second, kExists).signature == type; }));
}

void attach_shader(Prediction& call, GLuint program, GLuint shader) {
  Record& record = program_named(call, program);
  Shaders shaders = shaders_of(call, record);
  Record& added = program_named(call, shader);
  if (&added == &call.nothing() || &added == &record || call.read(added, kExists).value[1] == 0)
    return call.write(record, kAttached, Slot::unknown());
  shaders.emplace_back(shader, added.shared_from_this());
  set_shaders(call, record, std::move(shaders));
}

void detach_shader(Prediction& call, GLuint program, GLuint shader) {
  Record& record = program_named(call, program);
  Shaders shaders = shaders_of(call, record);
  std::erase_if(shaders, [&](const auto& each) { return each.first == shader; });
  set_shaders(call, record, std::move(shaders));
}

void set_link_input(Prediction& call, GLuint program, Signature input, GLsizei count,
                    const GLchar* const* names) {
  call.need(names, count, false);
  for (GLsizei i = 0; i < count; ++i) {
    if (!Prediction::is_readable_text(names[i], -1)) throw Unpredictable();
    input.add_text(names[i], -1);
  }
  Record& record = program_named(call, program);
  const Slot& before = call.read(record, kSource);
  Slot inputs = Slot::known_by(Signature::of(before.signature, call.rule().number, input));
  // The command that has just been built is kept, for guess_link().
  const LinkInputs* earlier = before.as<LinkInputs>();
  if (before.signature.is_default() || (earlier != nullptr && earlier->size() < 64)) {
    auto all = std::make_shared<LinkInputs>(earlier != nullptr ? *earlier : LinkInputs());
    all->emplace_back(static_cast<proto::Opcode>(call.rule().opcode),
                      proto::as_text(call.model.stream.scratch.view()));
    inputs.more = std::move(all);
  }
  call.write(record, kSource, std::move(inputs));
}

void set_link_parameter(Prediction& call, GLuint program, GLenum pname, GLint value) {
  call.model.stream.scratch.clear();
  call.model.stream.scratch.put(program, pname, value);
  set_link_input(call, program, Signature::of(pname, value), 0, nullptr);
}

void guess_link(Prediction& call) {
  ContextModel& model = call.model;
  const auto& [types, inputs, compiled] = model.linking;
  if (!model.may_guess() || types.empty() || compiled.size() != types.size() ||
      (!inputs.more && !inputs.signature.is_default()))
    return;
  Signature linked = Signature::of(inputs.signature);
  std::vector<GLuint> names;
  for (const GLenum type : types) {
    const auto found = std::ranges::find_if(compiled, [&](const auto& each) {
      const auto shader = each.second.lock();
      return shader && model.slot(*shader, kExists).name(1) == type &&
             std::ranges::count(names, each.first) == 0;
    });
    if (found == compiled.end() || model.shared->find(kProgram, found->first) != found->second.lock().get())
      return;
    names.push_back(found->first);
    linked.add(call.read(*found->second.lock(), kExists).signature,
               call.read(*found->second.lock(), kCompiled).signature);
  }
  const Signature key = Signature::of(model.kind, proto::Opcode::DescribeProgram, linked);
  if (model.facts->find(key)) return;
  CommandStream& stream = model.stream;
  const GLuint program = model.shared->take_names(kProgram);
  model.shared->erase(kProgram, program);
  stream.queue(proto::own::Trial{1});
  stream.queue(proto::Opcode::NameObjects,
               proto::own::NameObjects{static_cast<GLuint>(proto::Opcode::CreateProgram), 0, 1}, program);
  for (const GLuint name : names) stream.queue(proto::Opcode::AttachShader, program, name);
  for (auto [opcode, parameters] : inputs.more ? *inputs.as<LinkInputs>() : LinkInputs()) {
    std::memcpy(parameters.data(), &program, sizeof program);
    stream.queue_bytes(opcode, proto::as_bytes(parameters));
  }
  stream.queue(proto::Opcode::LinkProgram, program);
  stream.queue(proto::own::DescribeProgram{program});
  stream.defer([&model, key](proto::Bytes reply) {
    model.guessed_link = {key, std::make_shared<const std::string>(proto::as_text(reply))};
  });
  stream.queue(proto::Opcode::DeleteProgram, program);
  stream.queue(proto::own::Trial{0});
}

void link(Prediction& call, GLuint program) {
  Record& record = program_named(call, program);
  Signature linked = call.read(record, kAttached).has_value
                         ? Signature::of(call.read(record, kSource).signature)
                         : Signature::unique();
  for (const auto& [name, shader] : shaders_of(call, record))
    linked.add(call.read(*shader, kExists).signature, call.read(*shader, kCompiled).signature);
  set_linked(call, record, linked);
  call.model.linking = {{}, call.read(record, kSource), {}};
  for (const auto& [name, shader] : shaders_of(call, record))
    call.model.linking.types.push_back(call.read(*shader, kExists).name(1));
}

void load_binary(Prediction& call, GLuint program, GLenum format, const void* binary, GLsizei length) {
  Record& record = program_named(call, program);
  Signature linked = Signature::of(format, call.read(record, kSource).signature);
  linked.add_array(binary, length);
  set_linked(call, record, linked);
}

void validate(Prediction& call, GLuint program) {
  Record& record = program_named(call, program);
  edit(call, record, kValidated, call.read(record, kSamplers).signature);
}

void set_block_binding(Prediction& call, GLuint program, Signature binding) {
  edit(call, program_named(call, program), kBlockBindings, binding);
}

void linked(Prediction& call, GLuint program) { depend_on(call, program_named(call, program), kLinked); }

void block_bindings(Prediction& call, GLuint program) {
  depend_on(call, program_named(call, program), kBlockBindings);
}

void usable(Prediction& call, GLuint program) {
  Record& record = program_named(call, program);
  const auto interface = program != 0 && call.read(record, kExists).value[1] == 0
                             ? interface_of(call, record, program, true)
                             : nullptr;
  interface ? call.depend(interface->succeeded) : call.depend(call.read(record, kLinked).signature);
}

void use_program(Prediction& call, GLuint program) {
  Record& record = program_named(call, program);
  if (program != 0) call.write(record, kExecutable, Slot::known_by(call.read(record, kLinked).signature));
  write_state(call, GL_CURRENT_PROGRAM,
              program != 0 && &record == &call.nothing() ? Slot::unknown()
                                                         : Slot::naming(program, record.shared_from_this()));
}

void set_stages(Prediction& call, GLuint pipeline, GLbitfield stages, GLuint program) {
  const Slot slot = Slot::naming(program, program_named(call, program).shared_from_this());
  for (const GLbitfield stage : kStages) {
    if ((stages & stage) != 0) call.write(find_object(call, kPipeline, pipeline), stage_field(stage), slot);
  }
}

void set_active_program(Prediction& call, GLuint pipeline, GLuint program) {
  call.write(find_object(call, kPipeline, pipeline), kActiveProgram,
             Slot::naming(program, program_named(call, program).shared_from_this()));
}

void shaders(Prediction& call) {
  Record* current = bound_object(call, kProgram, GL_CURRENT_PROGRAM);
  depend_on_executable(call, current);
  Record* pipeline = current == nullptr ? bound_object(call, kPipeline, GL_PROGRAM_PIPELINE_BINDING) : nullptr;
  call.depend(pipeline != nullptr);
  for (size_t i = 0; i < kStages.size() && pipeline != nullptr; ++i) {
    const Slot& stage = call.read(*pipeline, stage_field(kStages[i]));
    if (!stage.has_value) call.doubt();
    depend_on_executable(call, object_in(stage));
    if (stage.more) depend_on(call, *object_in(stage), kSource);
    // Whether two stages have the same program matters too.
    for (size_t j = 0; j < i; ++j)
      call.depend(call.read(*pipeline, stage_field(kStages[j])).more == stage.more);
  }
}

void uniform(Prediction& call, int64_t program, GLint location, GLsizei count, const GLint* integers) {
  const auto [record, name] = program_to_set(call, program);
  signs(call, count);
  call.depend(record != nullptr, count > 1);
  if (record == nullptr) return;
  const auto interface = interface_of(call, *record, name, call.model.calls_until_errors_are_ignored == 0);
  const ProgramInterface::Variable* variable = interface ? interface->uniform_at(location) : nullptr;
  if (interface && location == -1) return call.depend(interface->succeeded);
  if (variable == nullptr) {
    call.depend(call.read(*record, kLinked).signature, location);
    return call.depend_on_array(integers, count);
  }
  call.depend(variable->type, variable->name.ends_with(']'));
  for (GLsizei i = 0; i < count && integers != nullptr && is_opaque(variable->type); ++i) {
    const bool is_image =
        variable->type >= GL_IMAGE_1D && variable->type <= GL_UNSIGNED_INT_IMAGE_2D_MULTISAMPLE_ARRAY;
    if (integers[i] < 0 ||
        integers[i] >= call.model.limit(is_image ? GL_MAX_IMAGE_UNITS : GL_MAX_COMBINED_TEXTURE_IMAGE_UNITS))
      call.doubt();
  }
}

void set_samplers(Prediction& call, int64_t program, GLint location, GLsizei count, const GLint* units) {
  const auto [record, name] = program_to_set(call, program);
  if (record == nullptr || location == -1) return;
  const auto interface = interface_of(call, *record, name, true);
  const ProgramInterface::Variable* variable = interface ? interface->uniform_at(location) : nullptr;
  if (variable == nullptr) return call.write(*record, kSamplers, Slot::unknown());
  if (!is_opaque(variable->type)) return;
  Signature all = call.read(*record, kSamplers).signature;
  auto element = std::ranges::find(variable->locations, location);
  for (GLsizei i = 0; i < count && element != variable->locations.end(); ++i, ++element) {
    const Field its_field = field(Family::kParameter, *element);
    const Slot unit{Signature::of(*element, units[i])};
    const Slot& old = call.read(*record, its_field);
    all.toggle(old.signature);
    all.toggle(unit.signature);
    // What was not known must not come back as the same signature.
    if (!old.has_value || all.is_transient())
      all = old.is_same(unit) ? call.read(*record, kSamplers).signature : Signature::unique();
    call.write(*record, its_field, unit);
  }
  call.write(*record, kSamplers, Slot::known_by(all));
}

void assembly_programs(Prediction& call) {
  for (const GLenum target : {GL_VERTEX_PROGRAM_ARB, GL_FRAGMENT_PROGRAM_ARB})
    depend_on(call, *call.model.state, field(Family::kIndexed, target));
  call.depend(call.model.shared->assembly_programs);
}

void bind_assembly_program(Prediction& call, GLenum target, GLuint name) {
  call.write(*call.model.state, field(Family::kIndexed, target), Slot::naming(name, nullptr));
  // The name may be new, and is now taken for this target.
  if (call.read(call.model.shared->find_or_add(kAssemblyProgram, name), kExists).value[1] == target) return;
  call.write(call.model.shared->find_or_add(kAssemblyProgram, name), kExists, Slot::holding(kObject, target));
  change_assembly_programs(call);
}

void change_assembly_programs(Prediction& call) { call.model.shared->assembly_programs = Signature::unique(); }

void delete_assembly_programs(Prediction& call, GLsizei count, const GLuint* names) {
  call.need(names, count, false);
  for (GLsizei i = 0; i < count; ++i) call.model.shared->erase(kAssemblyProgram, names[i]);
  change_assembly_programs(call);
}

void get_attached(Prediction& call, GLuint program, GLsizei most, GLsizei* count, GLuint* names) {
  Record& record = program_named(call, program);
  const Shaders shaders = shaders_of(call, record);
  if (!call.read(record, kAttached).has_value || most < std::ssize(shaders) || names == nullptr)
    return call.doubt();
  std::vector<GLuint> listed;
  for (const auto& [name, shader] : shaders) listed.push_back(name);
  proto::Writer& answer = call.start_answer();
  put_output(answer, count, static_cast<GLsizei>(listed.size()));
  put_output(answer, names, std::as_bytes(std::span(listed)));
}

}  // namespace glrelay::client::rules
