// The numbers that a GLX error carries: its own, and its request's.
#pragma once

namespace glrelay::glx {

enum ErrorNumber {
  kBadContext = 0,
  kBadDrawable = 2,
  kBadPixmap = 3,
  kBadFbConfig = 9,
  kBadPbuffer = 10,
  kBadWindow = 12,
  kBadProfile = 13,
};

enum RequestNumber {
  kCreateContext = 3,
  kDestroyContext = 4,
  kMakeCurrent = 5,
  kIsDirect = 6,
  kWaitGl = 8,
  kWaitX = 9,
  kCopyContext = 10,
  kSwapBuffers = 11,
  kUseXFont = 12,
  kCreateGlxPixmap = 13,
  kDestroyGlxPixmap = 15,
  kVendorPrivate = 16,
  kGetFbConfigs = 21,
  kCreatePixmap = 22,
  kDestroyPixmap = 23,
  kCreateNewContext = 24,
  kQueryContext = 25,
  kMakeContextCurrent = 26,
  kCreatePbuffer = 27,
  kDestroyPbuffer = 28,
  kGetDrawableAttributes = 29,
  kChangeDrawableAttributes = 30,
  kCreateWindow = 31,
  kDestroyWindow = 32,
  kCreateContextAttribs = 34,
};

}  // namespace glrelay::glx
