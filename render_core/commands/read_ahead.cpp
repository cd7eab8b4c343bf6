// Runs the reads that a client expects its program to make next, and leaves no trace of them.
#include "proto/wire/read_ahead.h"

#include <ranges>

#include "proto/wire/state_snapshot.h"
#include "render_core/commands/batch.h"
#include "render_core/gl/handlers.h"

namespace glrelay::render {
namespace {

using proto::ObjectKind;
using proto::Opcode;

// Every command that prepares a read has one or two words, of which the last is the value that it sets.
struct Setting {
  uint16_t opcode;
  std::vector<GLuint> words;

  void run(Context& context) const { run_command(context, {opcode, std::as_bytes(std::span(words))}); }
};

GLenum texture_binding(GLenum target) {
  switch (target) {
    case GL_TEXTURE_2D: return GL_TEXTURE_BINDING_2D;
    case GL_TEXTURE_3D: return GL_TEXTURE_BINDING_3D;
    case GL_TEXTURE_2D_ARRAY: return GL_TEXTURE_BINDING_2D_ARRAY;
    case GL_TEXTURE_CUBE_MAP: return GL_TEXTURE_BINDING_CUBE_MAP;
    case GL_TEXTURE_RECTANGLE: return GL_TEXTURE_BINDING_RECTANGLE;
    default: return GL_NONE;
  }
}

class Undoing {
 public:
  explicit Undoing(Context& context) : context_(context) {}

  // Before the command runs. False if it could not be undone.
  bool note(const proto::Command& command) {
    proto::Reader in(command.parameters);
    const auto first = in.get<GLenum>();
    const auto save = [&](GLenum pname, std::vector<GLuint> words) {
      GLint value = 0;
      const bool exists = context_.quietly([&] { handle::GetIntegerv(context_, pname, &value); });
      words.push_back(value);
      if (exists) earlier_.push_back({command.opcode, std::move(words)});
      return exists;
    };
    // Binding a name that has no object would make one.
    const auto save_binding = [&](GLenum target, GLenum pname, ObjectKind kind, GLboolean (*exists)(GLuint)) {
      const GLuint next = proto::Reader(in).get<GLuint>();
      if ((next != 0 && exists(context_.names(kind).to_driver(next)) == GL_FALSE) || !save(pname, {target}))
        return false;
      GLuint& bound = earlier_.back().words.back();
      if (bound != 0 && exists(bound) == GL_FALSE) return earlier_.pop_back(), false;
      return bound = context_.names(kind).to_client(bound), true;
    };
    const auto save_framebuffer = [&](GLenum target, GLenum pname) {
      return save_binding(target, pname, ObjectKind::kFramebuffer, gl.IsFramebuffer);
    };
    switch (static_cast<Opcode>(command.opcode)) {
      case Opcode::ActiveTexture: return save(GL_ACTIVE_TEXTURE, {});
      case Opcode::ReadBuffer: return save(GL_READ_BUFFER, {});
      case Opcode::PixelStorei: return is_pixel_store(first) && save(first, {first});
      case Opcode::BindTexture:
        return save_binding(first, texture_binding(first), ObjectKind::kTexture, gl.IsTexture);
      case Opcode::BindBuffer: {
        const size_t target = proto::buffer_target_index(first);
        return target < proto::kBufferTargets.size() &&
               save_binding(first, proto::kBufferTargets[target].binding, ObjectKind::kBuffer, gl.IsBuffer);
      }
      default:
        if (!context_.has_state(GL_READ_FRAMEBUFFER_BINDING)) return false;
        return (first == GL_DRAW_FRAMEBUFFER ||
                save_framebuffer(GL_READ_FRAMEBUFFER, GL_READ_FRAMEBUFFER_BINDING)) &&
               (first == GL_READ_FRAMEBUFFER ||
                save_framebuffer(GL_DRAW_FRAMEBUFFER, GL_DRAW_FRAMEBUFFER_BINDING));
    }
  }

  void undo() const {
    for (auto setting = earlier_.rbegin(); setting != earlier_.rend(); ++setting) setting->run(context_);
  }

 private:
  // The query of any other name may give more than one value.
  static bool is_pixel_store(GLenum pname) {
    return (pname >= GL_UNPACK_SWAP_BYTES && pname <= GL_UNPACK_ALIGNMENT) ||
           (pname >= GL_PACK_SWAP_BYTES && pname <= GL_PACK_ALIGNMENT) ||
           (pname >= GL_PACK_SKIP_IMAGES && pname <= GL_UNPACK_IMAGE_HEIGHT) || pname == GL_PACK_INVERT_MESA;
  }

  Context& context_;
  std::vector<Setting> earlier_;
};

}  // namespace

void raw::ReadAhead(Context& context, proto::Reader& rest) {
  const proto::Bytes commands = rest.bytes(rest.left());
  bool goes_on = !context.output().is_replayed && context.list_mode == 0 && context.outside_begin_end();
  Undoing undoing(context);
  const auto run = [&](const proto::Command& command) {
    const auto opcode = static_cast<Opcode>(command.opcode);
    if (proto::prepares_read(opcode)) {
      goes_on = goes_on && undoing.note(command) && context.succeeds([&] { run_command(context, command); });
    } else if (!proto::is_read(opcode)) {
      throw proto::ProtocolError("it holds a command that neither reads nor prepares a read");
    } else if (goes_on) {
      run_command(context, command);
    } else {
      context.start_reply();
      context.send_reply();
    }
  };
  if (!goes_on) return proto::for_each_command(commands, run);
  context.apart([&] {
    proto::for_each_command(commands, run);
    undoing.undo();
  });
}

}  // namespace glrelay::render
