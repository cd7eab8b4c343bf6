// What the fronts need beyond the public API. All of it is for the process's connection, and throws
// Error.
#pragma once

#include "client_lib/link/channel/answers.h"
#include "client_lib/link/guest/window_hooks.h"
#include "proto/image_source.h"

namespace glrelay::client {

bool is_current_in_another_thread(const Context& context);
bool is_current_in_another_thread(const Surface& surface);

// Unlike glFinish, this always waits, so the window system can see what has been drawn. It does not throw.
void finish_and_wait();
// See Link. Any thread may call it, and it makes no connection.
void settle_frames(bool will_be_read);
// The current context's pixmaps get what the window system has drawn there: at once, or before GL next uses
// them.
void take_native_drawing();
void expect_native_drawing();
// Of the preloaded library, or null.
guest::WindowHooks* window_hooks();
void wait_for_frames(Surface& surface);
// Waiting for each frame would cost much of the frame rate, and the user has not asked for exact waits.
bool is_waiting_costly();
// 1 if the back buffer holds the last frame, and 0 if it holds nothing of use. The frame's size is fixed by
// this.
int buffer_age(Surface& surface);

struct DriverStrings {
  std::string vendor;
  std::string renderer;
  std::string version;
};
// As glGetString would give them.
DriverStrings strings_of(const Context& context);
DeviceInfo device_info();
// How many devices the server lets a client choose from. It takes no worker, and does not throw.
uint32_t device_count();
// It counts only before the process's connection is made. See Hello in relay.proto.
void choose_device(uint32_t number);

bool has_images();
// The image's number for GL, or else zero and EGL's error.
std::pair<uint32_t, uint32_t> create_image(Context& context, const proto::ImageSource& source);
void destroy_image(uint32_t image);

}  // namespace glrelay::client
