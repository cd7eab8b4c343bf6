// A still, partly translucent scene in a Wayland window. Each line of input is "WIDTH HEIGHT SCALE FRAMES": it
// takes that size in pixels, draws as many frames, each after the last one's callback, and answers with a line.
#include "case.h"

#include <wayland-client.h>
#include <wayland-egl.h>

#include "xdg-shell.h"

static struct wl_compositor* compositor;
static struct xdg_wm_base* shell;
static int is_configured, awaits_callback;

static void on_global(void* data, struct wl_registry* registry, uint32_t name, const char* kind,
                      uint32_t version) {
  (void)data, (void)version;
  if (strcmp(kind, "wl_compositor") == 0)
    compositor = wl_registry_bind(registry, name, &wl_compositor_interface, 4);
  if (strcmp(kind, "xdg_wm_base") == 0) shell = wl_registry_bind(registry, name, &xdg_wm_base_interface, 1);
}

static void on_configure(void* data, struct xdg_surface* window, uint32_t serial) {
  (void)data;
  xdg_surface_ack_configure(window, serial);
  is_configured = 1;
}

static void on_frame(void* data, struct wl_callback* callback, uint32_t time) {
  (void)data, (void)time;
  wl_callback_destroy(callback);
  awaits_callback = 0;
}

// The clear comes before the viewport, so it is the first to need the new size.
static void draw(int width, int height, int frames_left) {
  glClearColor(0.4f, 0.1f, 0, 0.5f);
  glClear(GL_COLOR_BUFFER_BIT);
  glViewport(0, 0, width, height);
  glLoadIdentity();
  glRotatef(10 * frames_left, 0, 0, 1);
  glBegin(GL_TRIANGLES);
  glColor4f(1, 0, 0, 1), glVertex2f(-0.8f, -0.7f);
  glColor4f(0, 1, 0, 1), glVertex2f(0.9f, -0.5f);
  glColor4f(0, 0, 0, 0), glVertex2f(0, 0.9f);
  glEnd();
}

int main(void) {
  time_limit(60);
  struct wl_display* wayland = wl_display_connect(NULL);
  CHECK(wayland, "no compositor");
  wl_registry_add_listener(wl_display_get_registry(wayland), &(struct wl_registry_listener){on_global, NULL},
                           NULL);
  wl_display_roundtrip(wayland);
  struct wl_surface* content = wl_compositor_create_surface(compositor);
  struct xdg_surface* role = xdg_wm_base_get_xdg_surface(shell, content);
  xdg_surface_add_listener(role, &(struct xdg_surface_listener){on_configure}, NULL);
  xdg_surface_get_toplevel(role);
  wl_surface_commit(content);
  while (!is_configured) wl_display_dispatch(wayland);

  EGLDisplay display = eglGetDisplay(wayland);
  EGLConfig configs[99], config = NULL;
  EGLint count = 0, alpha = 0;
  eglInitialize(display, NULL, NULL);
  eglChooseConfig(display, (EGLint[]){EGL_RENDERABLE_TYPE, EGL_OPENGL_BIT, EGL_ALPHA_SIZE, 8, EGL_NONE},
                  configs, 99, &count);
  for (int i = 0; i < count && alpha != 8; ++i)
    eglGetConfigAttrib(display, config = configs[i], EGL_ALPHA_SIZE, &alpha);
  struct wl_egl_window* window = wl_egl_window_create(content, 1, 1);
  EGLSurface surface = eglCreateWindowSurface(display, config, (EGLNativeWindowType)window, NULL);
  egl_use(display, config, surface, NULL);
  static const struct wl_callback_listener listener = {on_frame};
  for (int width, height, scale, frames; scanf("%d %d %d %d", &width, &height, &scale, &frames) == 4;) {
    wl_egl_window_resize(window, width, height, 0, 0);
    wl_surface_set_buffer_scale(content, scale);
    while (frames-- > 0) {
      draw(width, height, frames);
      wl_callback_add_listener(wl_surface_frame(content), &listener, NULL);
      CHECK(eglSwapBuffers(display, surface), "the swap gives 0x%x", eglGetError());
      for (awaits_callback = 1; awaits_callback;)
        CHECK(wl_display_dispatch(wayland) >= 0, "the compositor has ended the connection");
    }
    wl_egl_window_get_attached_size(window, &width, &height);
    printf("%d %d\n", width, height);
    fflush(stdout);
  }
  eglTerminate(display);
  wl_egl_window_destroy(window);
  wl_display_disconnect(wayland);
}
