// The EGL entry points for syncs.
//
// An EGL fence can be waited for with no context current, where no GL command can be sent. So making one
// finishes the context's work, and the fence is signalled from the start.
#include "client_lib/fronts/egl/objects.h"

namespace glrelay::egl {
namespace {

template <class Attribute>
EGLSync create_sync(EGLDisplay handle, EGLenum type, const Attribute* attributes) {
  EGLSync sync = entry(handle, [&](EglDisplay& display) {
    if (type != EGL_SYNC_FENCE)
      throw Failure{std::is_same_v<Attribute, EGLint> ? EGL_BAD_ATTRIBUTE : EGL_BAD_PARAMETER};
    if (!read_attributes(attributes).empty()) throw Failure{EGL_BAD_ATTRIBUTE};
    if (current.context == EGL_NO_CONTEXT || current.display != handle) throw Failure{EGL_BAD_MATCH};
    return display.syncs.add({});
  });
  if (sync != EGL_NO_SYNC) reinterpret_cast<void (*)()>(proc_address("glFinish"))();
  return sync;
}

EGLBoolean destroy_sync(EGLDisplay handle, EGLSync sync) {
  if (vendor::is_skipped("eglDestroySync")) return EGL_TRUE;
  return entry(handle, [&](EglDisplay& display) { display.syncs.remove(sync); });
}

EGLint client_wait_sync(EGLDisplay handle, EGLSync sync, EGLint /*flags*/, EGLTime /*timeout*/) {
  return entry(handle, [&](EglDisplay& display) {
    display.syncs.at(sync);
    return EGL_CONDITION_SATISFIED;
  });
}

EGLBoolean wait_sync(EGLDisplay handle, EGLSync sync, EGLint flags) {
  return entry(handle, [&](EglDisplay& display) {
    display.syncs.at(sync);
    if (flags != 0) throw Failure{EGL_BAD_PARAMETER};
    if (current.context == EGL_NO_CONTEXT) throw Failure{EGL_BAD_MATCH};
  });
}

template <class Attribute>
EGLBoolean get_sync_attrib(EGLDisplay handle, EGLSync sync, EGLint name, Attribute* value) {
  return entry(handle, [&](EglDisplay& display) {
    display.syncs.at(sync);
    switch (name) {
      case EGL_SYNC_TYPE: return store(value, EGL_SYNC_FENCE);
      case EGL_SYNC_STATUS: return store(value, EGL_SIGNALED);
      case EGL_SYNC_CONDITION: return store(value, EGL_SYNC_PRIOR_COMMANDS_COMPLETE);
      default: throw Failure{EGL_BAD_ATTRIBUTE};
    }
  });
}

}  // namespace

std::vector<Function> sync_functions() {
  return {function("eglCreateSync", create_sync<EGLAttrib>),
          function("eglCreateSyncKHR", create_sync<EGLint>),
          function("eglDestroySync", destroy_sync),
          function("eglDestroySyncKHR", destroy_sync),
          function("eglClientWaitSync", client_wait_sync),
          function("eglClientWaitSyncKHR", client_wait_sync),
          function("eglWaitSync", wait_sync),
          function("eglWaitSyncKHR", wait_sync),
          function("eglGetSyncAttrib", get_sync_attrib<EGLAttrib>),
          function("eglGetSyncAttribKHR", get_sync_attrib<EGLint>)};
}

}  // namespace glrelay::egl
