// What a command means to the analysis of images. proto/registry/commands.txt gives each command one of these.
#pragma once

#include <cstdint>

namespace glrelay::render {

enum class Effect : uint8_t {
  // It changes state or asks for some, and touches no pixels that a draw may have written.
  kState,
  // The same, and it changes nothing about which images a draw touches, or where.
  kHarmless,
  // It may also come between glBegin and glEnd, and repeating it changes nothing.
  kVertex,
  // It lets a buffer's contents reach a draw or another buffer.
  kUseBuffer,
  // It changes which textures a draw samples.
  kChooseTextures,

  // Each of the others stands for the commands that it is named after.
  kDraw,
  kBegin,
  kEnd,
  kRectangle,
  kPaint,
  kBitmap,
  kDrawPixels,
  kCopyPixels,
  kCall,
  kDispatch,
  kClear,
  kAccumulate,
  kBlit,
  kCopyToPart,
  kCopyToTexture,
  kCopyImage,
  kClearTexture,
  kMakeMipmaps,
  kReadPixels,
  kReadTexture,
  // One of glrelay's own reads, on which nothing in the session depends.
  kReadAside,
  kFlush,
  kAttach,
  kBindTexture,
  kTextureParameter,
  kView,
  kShare,
  kDeleteTextures,
  kDeleteRenderbuffers,
  kDeleteFramebuffers,
  kDeleteBuffers,
  kDeleteQueries,
  kBeginQuery,
  kEndQuery,
  kReadQuery,
  kBeginCondition,
  kEndCondition,
  kBeginFeedback,
  kEndFeedback,
  kCompile,
  kNameString,
  kLink,
  kRelink,
  kCompileAndLink,
  kNewList,
  kEndList,
  kDeleteLists,
  kListBase,
  kEnable,
  kPush,
  kPop,
  kChooseBuffers,
  kChooseStencilFace,
};

}  // namespace glrelay::render
