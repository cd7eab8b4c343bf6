// A program may call a window's colour buffers front, back or both, but a back end's surface has one buffer,
// and drivers differ in the names that they take for it. Each of the three choices goes to the driver under a
// name of its own for that buffer. So glPopAttrib and display lists keep the choice, and the driver can be
// asked for it.
#pragma once

#include "proto/gl_types.h"

namespace glrelay::render {

enum class ColorNames {
  kAny,          // Mesa's pbuffers, where every name means the one buffer.
  kBack,         // A pbuffer as EGL specifies it.
  kFront,        // A pbuffer that is single-buffered as a window would be.
  kAttachments,  // A framebuffer object that has one image at its first three attachments.
};

enum class ColorBuffer { kBack, kFront, kBoth };

inline constexpr int kColorAttachments = 3;

// Any token that is not for the front or for both counts as the back.
ColorBuffer color_buffer_of(GLenum token);
bool is_color_buffer(GLenum token);
// Other tokens stay as they are.
GLenum driver_token(ColorNames names, GLenum token, bool reads);
// The way back. Of several tokens that mean the same, `likely` is preferred.
GLenum program_token(ColorNames names, GLenum native, GLenum likely, bool reads);

}  // namespace glrelay::render
