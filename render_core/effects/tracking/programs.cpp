#include "render_core/effects/tracking/programs.h"

#include "render_core/effects/model/shader_traits.h"
#include "render_core/gl/programs.h"

namespace glrelay::render {
namespace {

Stage stage_of(int64_t type) {
  return type == GL_FRAGMENT_SHADER ? Stage::kFragment
         : type == GL_VERTEX_SHADER ? Stage::kVertex
                                    : Stage::kOther;
}

bool is_image(GLenum type) { return type >= GL_IMAGE_1D && type <= GL_UNSIGNED_INT_IMAGE_2D_MULTISAMPLE_ARRAY; }

// Some programs declare every uniform in every stage.
bool may_be_for_vertices(const Context& context, GLuint program, const Variable& uniform) {
  if (!context.has_state(GL_SHADER_STORAGE_BUFFER_BINDING)) return true;
  const GLenum property = GL_REFERENCED_BY_VERTEX_SHADER;
  GLint is_used = GL_TRUE;
  gl.GetProgramResourceiv(program, GL_UNIFORM,
                          gl.GetProgramResourceIndex(program, GL_UNIFORM, uniform.name.c_str()), 1, &property,
                          1, nullptr, &is_used);
  return is_used != GL_FALSE;
}

ProgramUses find_uses(const Context& context, GLuint program, uint32_t traits) {
  ProgramUses uses;
  // A program whose latest link has failed goes on drawing as before, but tells nothing.
  uses.is_in_doubt = program_value(program, GL_LINK_STATUS) == GL_FALSE;
  for (const Variable& uniform : uniforms_of(program)) {
    const GLenum type = uniform.type;
    const auto targets = texture_targets();
    const auto target = std::ranges::find_if(
        targets, [&](const TextureTarget& each) { return std::ranges::count(each.samplers, type) != 0; });
    uses.writes_buffers = uses.writes_buffers || type == GL_UNSIGNED_INT_ATOMIC_COUNTER ||
                          type == GL_IMAGE_BUFFER || type == GL_INT_IMAGE_BUFFER ||
                          type == GL_UNSIGNED_INT_IMAGE_BUFFER;
    if (target != targets.end() && (traits & kSamplesForVertices) != 0)
      uses.samples_for_vertices = uses.samples_for_vertices || (traits & kChangesPrimitives) != 0 ||
                                  may_be_for_vertices(context, program, uniform);
    for (GLint i = 0; i < uniform.size && (target != targets.end() || is_image(type)); ++i) {
      const GLint location = gl.GetUniformLocation(program, uniform.element(i).c_str());
      uses.is_in_doubt = uses.is_in_doubt || location == -1;
      is_image(type) ? uses.images.push_back(location)
                     : void(uses.samplers.emplace_back(location, target->target));
    }
  }
  GLint blocks = 0;
  if (context.has_state(GL_SHADER_STORAGE_BUFFER_BINDING))
    gl.GetProgramInterfaceiv(program, GL_SHADER_STORAGE_BLOCK, GL_ACTIVE_RESOURCES, &blocks);
  uses.writes_buffers = uses.writes_buffers || (blocks != 0 && (traits & kWritesBuffers) != 0);
  return uses;
}

class ShadingFinder {
 public:
  ShadingFinder(const Call& call, Step& step) : call_(call), context_(call.context), step_(step) {}

  Shading find(bool any_texture) {
    const bool has_fixed_pipeline = context_.has_state(GL_MAX_TEXTURE_UNITS);
    const bool has_old_program = is_old_program_enabled();
    if (has_old_program) shading_.traits |= kDiscards;
    for (const GLuint program : current_programs()) add_program(program);
    if (!call_.shared().has_written_textures) return shading_;
    if (any_texture || has_old_program) {
      add_units(Context::integer(GL_MAX_COMBINED_TEXTURE_IMAGE_UNITS), texture_targets(), false);
    } else if (has_fixed_pipeline && !has_fragment_shader_) {
      add_units(Context::integer(GL_MAX_TEXTURE_UNITS),
                texture_targets().first(context_.api() == Api::kGles ? 2 : kFixedTargets), true);
    }
    return shading_;
  }

 private:
  bool is_old_program_enabled() const {
    return context_.integer_if_known(GL_FRAGMENT_PROGRAM_ARB) != 0 ||
           context_.integer_if_known(GL_FRAGMENT_SHADER_ATI) != 0;
  }

  std::set<GLuint> current_programs() const {
    if (const GLuint program = context_.integer_if_known(GL_CURRENT_PROGRAM)) return {program};
    std::set<GLuint> programs;
    const GLuint pipeline = context_.integer_if_known(GL_PROGRAM_PIPELINE_BINDING);
    for (const GLenum stage : {GL_VERTEX_SHADER, GL_TESS_CONTROL_SHADER, GL_TESS_EVALUATION_SHADER,
                               GL_GEOMETRY_SHADER, GL_FRAGMENT_SHADER, GL_COMPUTE_SHADER}) {
      GLint program = 0;
      if (pipeline != 0) context_.quietly([&] { gl.GetProgramPipelineiv(pipeline, stage, &program); });
      if (program != 0) programs.insert(program);
    }
    return programs;
  }

  void add_program(GLuint program) {
    LinkedProgram& linked =
        call_.shared().programs.try_emplace(program, LinkedProgram{kAnyTrait}).first->second;
    has_fragment_shader_ = has_fragment_shader_ || linked.has_fragment_shader;
    const bool is_sure = context_.quietly([&] {
      if (!linked.uses) linked.uses = find_uses(context_, program, linked.traits);
      if (!linked.uses->is_in_doubt) add_uniforms(program, *linked.uses);
    });
    shading_.traits |= linked.traits & ~(linked.uses->samples_for_vertices ? 0U : kSamplesForVertices);
    shading_.writes_buffers = shading_.writes_buffers || linked.uses->writes_buffers;
    if (!is_sure || linked.uses->is_in_doubt) step_.always = step_.reads_everything = true;
  }

  void add_uniforms(GLuint program, const ProgramUses& uses) {
    const auto unit_at = [&](GLint location) {
      GLint unit = 0;
      gl.GetUniformiv(program, location, &unit);
      return unit;
    };
    for (const GLint location : uses.images) add_image(unit_at(location));
    if (!call_.shared().has_written_textures) return;
    for (const auto& [location, target] : uses.samplers) {
      const ActiveUnit unit(GL_TEXTURE0 + unit_at(location));
      add_bound(*find_target(target), true);
    }
  }

  void add_image(GLint unit) {
    const auto binding = [&](GLenum pname) {
      GLint value = 0;
      gl.GetIntegeri_v(pname, unit, &value);
      return value;
    };
    const GLuint name = binding(GL_IMAGE_BINDING_NAME);
    if (name == 0) return;
    const ImageObject& texture = *call_.get({0, name});
    const Part part{binding(GL_IMAGE_BINDING_LEVEL)};
    const GLenum access = binding(GL_IMAGE_BINDING_ACCESS);
    shading_.samples_written_image = shading_.samples_written_image || texture.storage->was_written();
    if (access != GL_READ_ONLY) texture.write(step_, part), call_.shared().has_written_textures = true;
    texture.read(step_, part);
  }

  void add_units(GLuint units, std::span<const TextureTarget> targets, bool must_be_enabled) {
    context_.quietly([&] {
      const ActiveUnit restored(GL_TEXTURE0);
      for (GLuint unit = 0; unit < units; ++unit) {
        gl.ActiveTexture(GL_TEXTURE0 + unit);
        for (const TextureTarget& target : targets) {
          if (!must_be_enabled || gl.IsEnabled(target.target) != GL_FALSE) add_bound(target, false);
        }
      }
    });
  }

  // A pass that shrinks one level into the next keeps itself from the others by the base and the last level.
  void add_bound(const TextureTarget& target, bool heeds_levels) {
    const Texture bound{target.target, Context::integer(target.binding)};
    const ImagePointer texture = call_.find(bound);
    if (!texture || !texture->storage->was_written()) return;
    shading_.samples_written_image = true;
    if (!heeds_levels || !texture->storage->has_later_levels()) return texture->read(step_);
    const GLint base = texture_value(context_, bound, GL_TEXTURE_BASE_LEVEL);
    const GLint last = texture_value(context_, bound, GL_TEXTURE_MAX_LEVEL);
    const GLint levels = texture_value(context_, bound, GL_TEXTURE_IMMUTABLE_LEVELS);
    if (last < base || last > 16 || (levels != 0 && base >= levels)) return texture->read(step_);
    for (GLint level = base; level <= last; ++level) texture->read(step_, {level});
  }

  const Call& call_;
  Context& context_;
  Step& step_;
  Shading shading_;
  bool has_fragment_shader_ = false;
};

GLint shader_value(GLuint shader, GLenum pname) {
  GLint value = 0;
  gl.GetShaderiv(shader, pname, &value);
  return value;
}

LinkedProgram join_shaders(const SharedObjects& shared, GLuint program) {
  std::vector<GLuint> shaders(program_value(program, GL_ATTACHED_SHADERS));
  gl.GetAttachedShaders(program, static_cast<GLsizei>(shaders.size()), nullptr, shaders.data());
  LinkedProgram linked{0};
  for (const GLuint shader : shaders) {
    const auto traits = shared.shader_traits.find(shader);
    linked.traits |= traits != shared.shader_traits.end() ? traits->second : kAnyTrait;
    linked.has_fragment_shader =
        linked.has_fragment_shader || shader_value(shader, GL_SHADER_TYPE) == GL_FRAGMENT_SHADER;
  }
  return linked;
}

}  // namespace

Shading add_shading(const Call& call, Step& step, bool any_texture) {
  return ShadingFinder(call, step).find(any_texture);
}

void follow_compile(const Call& call) {
  if (!call.succeeds()) return;
  const GLuint shader = call.context.names(ObjectKind::kProgram).to_driver(call.parameters["shader"]);
  std::string source(shader_value(shader, GL_SHADER_SOURCE_LENGTH), '\0');
  if (!source.empty()) gl.GetShaderSource(shader, static_cast<GLsizei>(source.size()), nullptr, source.data());
  const uint32_t traits = find_traits(source, stage_of(shader_value(shader, GL_SHADER_TYPE)));
  const bool is_hidden = source.empty() || call.parameters.find("numSpecializationConstants") ||
                         ((traits & kIncludes) != 0 && call.shared().has_named_strings);
  call.shared().shader_traits[shader] = is_hidden ? kAnyTrait : traits;
}

void follow_link(const Call& call, Effect effect) {
  SharedObjects& shared = call.shared();
  if (effect == Effect::kCompileAndLink) {
    // Its name is only in the reply, and may be that of a program that has been deleted.
    std::erase_if(shared.programs, [](const auto& entry) { return gl.IsProgram(entry.first) == GL_FALSE; });
    shared.all_traits = kAnyTrait;
    return call.run();
  }
  if (!call.succeeds()) return;
  const GLuint program = call.context.names(ObjectKind::kProgram).to_driver(call.parameters["program"]);
  if (program_value(program, GL_LINK_STATUS) == GL_FALSE) return;
  LinkedProgram& linked = shared.programs[program];
  if (effect == Effect::kRelink) return linked.uses.reset();
  linked = call.parameters.find("binaryFormat") ? LinkedProgram{kAnyTrait} : join_shaders(shared, program);
  shared.all_traits |= linked.traits;
}

}  // namespace glrelay::render
