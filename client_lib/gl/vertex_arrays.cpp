// Vertex arrays. EXT_vertex_array's calls travel as those of the core, since drivers ignore their count.
#include "client_lib/gl/entry_points.h"

namespace glrelay::client {

void local::VertexPointerEXT(GlContext& context, GLint size, GLenum type, GLsizei stride, GLsizei /*count*/,
                             const void* pointer) {
  context.stream.put(proto::Opcode::VertexPointer, size, type, stride, address_of(pointer));
}

void local::NormalPointerEXT(GlContext& context, GLenum type, GLsizei stride, GLsizei /*count*/,
                             const void* pointer) {
  context.stream.put(proto::Opcode::NormalPointer, type, stride, address_of(pointer));
}

void local::ColorPointerEXT(GlContext& context, GLint size, GLenum type, GLsizei stride, GLsizei /*count*/,
                            const void* pointer) {
  context.stream.put(proto::Opcode::ColorPointer, size, type, stride, address_of(pointer));
}

void local::IndexPointerEXT(GlContext& context, GLenum type, GLsizei stride, GLsizei /*count*/,
                            const void* pointer) {
  context.stream.put(proto::Opcode::IndexPointer, type, stride, address_of(pointer));
}

void local::EdgeFlagPointerEXT(GlContext& context, GLsizei stride, GLsizei /*count*/,
                               const GLboolean* pointer) {
  context.stream.put(proto::Opcode::EdgeFlagPointer, stride, address_of(pointer));
}

void local::TexCoordPointerEXT(GlContext& context, GLint size, GLenum type, GLsizei stride, GLsizei /*count*/,
                               const void* pointer) {
  context.stream.put(proto::Opcode::TexCoordPointer, size, type, stride, address_of(pointer));
}

}  // namespace glrelay::client
