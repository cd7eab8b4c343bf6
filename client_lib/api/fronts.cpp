#include "client_lib/api/fronts.h"

#include <dlfcn.h>

#include "client_lib/api/remote_connection.h"
#include "client_lib/gl/entry_points.h"
#include "client_lib/link/guest/calls.h"

namespace glrelay::client {
namespace {

RemoteConnection& connection() { return static_cast<RemoteConnection&>(process_connection()); }

}  // namespace

bool is_current_in_another_thread(const Context& context) {
  const auto& remote = static_cast<const RemoteContext&>(context);
  return remote.is_current() && &remote != current_context;
}

bool is_current_in_another_thread(const Surface& surface) {
  const auto& remote = static_cast<const RemoteSurface&>(surface);
  const auto* own = static_cast<const RemoteContext*>(current_context);
  return remote.bindings > (own != nullptr ? own->bindings_of(remote) : 0);
}

void finish_and_wait() {
  reinterpret_cast<void (*)()>(find_entry_point("glFinish"))();
  if (current_context == nullptr) return;
  const guest::Call in_call;
  try {
    current_context->stream.wait_while([] { return true; });
  } catch (...) {
    current_context->fail_with_current_exception();
  }
  // Otherwise this is left until X is asked to use the window.
  if (guest::has_unwatched_windows) settle_frames(true);
}

void settle_frames(bool will_be_read) {
  const guest::Call in_call;
  if (const RemoteConnection* existing = existing_process_connection())
    existing->link()->settle_frames(will_be_read);
}

void take_native_drawing() {
  if (current_context != nullptr) current_context->take_native_drawing(true);
}

void expect_native_drawing() {
  if (current_context != nullptr) current_context->expects_native_drawing = true;
}

guest::WindowHooks* window_hooks() {
  static auto* const hooks = static_cast<guest::WindowHooks*>(dlsym(RTLD_DEFAULT, guest::kWindowHooksSymbol));
  return hooks;
}

void wait_for_frames(Surface& surface) { static_cast<RemoteSurface&>(surface).wait_for_frames(); }

bool is_waiting_costly() {
  constexpr double kLongestCheapTrip = 0.008;
  const std::shared_ptr<Link> link = connection().link();
  return link->skips_waits() && link->round_trip() > kLongestCheapTrip;
}

int buffer_age(Surface& surface) { return static_cast<RemoteSurface&>(surface).buffer_age(); }

DriverStrings strings_of(const Context& context) {
  const ContextInfo& info = static_cast<const RemoteContext&>(context).info;
  return {info.vendor, info.renderer, info.version};
}

DeviceInfo device_info() { return connection().link()->device(); }

bool has_images() { return connection().link()->device().has_images; }

std::pair<uint32_t, uint32_t> create_image(Context& context, const proto::ImageSource& source) {
  // The source may have been made by commands that this thread still has.
  if (current_context != nullptr) current_context->stream.flush();
  auto& remote = static_cast<RemoteContext&>(context);
  const std::pair<uint32_t, uint32_t> made = remote.link()->create_image(remote.info.id, source);
  if (made.first != 0) remote.given.textures.note_egl_image(made.first, source);
  return made;
}

void destroy_image(uint32_t image) {
  if (current_context != nullptr) current_context->stream.flush();
  connection().link()->destroy_image(image);
  GivenTextures::forget_egl_image(image);
}

}  // namespace glrelay::client
