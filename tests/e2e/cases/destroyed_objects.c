// Makes objects of one kind, and destroys each while it is bound, mapped, active or current. Each line of input
// is a number of rounds, and is answered with the bytes that malloc has given out. With no argument, it lists
// the kinds.
#include <malloc.h>
#include <pthread.h>

#include "case.h"

static Glx g;
static GLXFBConfig glx_config;
static EGLDisplay display;
static EGLConfig config;
static EGLContext context;
static char data[16384];

static GLuint bound_buffer(GLenum target) {
  GLuint buffer;
  glGenBuffers(1, &buffer);
  glBindBuffer(target, buffer);
  glBufferData(target, sizeof data, data, GL_DYNAMIC_DRAW);
  return buffer;
}

static GLuint persistent_buffer(void) {
  const GLbitfield flags = GL_MAP_READ_BIT | GL_MAP_WRITE_BIT | GL_MAP_PERSISTENT_BIT | GL_MAP_COHERENT_BIT;
  GLuint buffer;
  glGenBuffers(1, &buffer);
  glBindBuffer(GL_ARRAY_BUFFER, buffer);
  glBufferStorage(GL_ARRAY_BUFFER, sizeof data, NULL, flags);
  *(int*)glMapBufferRange(GL_ARRAY_BUFFER, 0, sizeof data, flags) = 1;
  return buffer;
}

static GLuint bound_texture(void) {
  GLuint texture;
  glGenTextures(1, &texture);
  glBindTexture(GL_TEXTURE_2D, texture);
  glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_NEAREST);
  glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, 32, 32, 0, GL_RGBA, GL_UNSIGNED_BYTE, data);
  return texture;
}

static GLuint active_query(void) {
  GLuint query;
  glGenQueries(1, &query);
  glBeginQuery(GL_SAMPLES_PASSED, query);
  return query;
}

static const char* const kShader = "uniform vec4 place; void main() { gl_Position = place + gl_Vertex; }";

static void gl_buffer(void) {
  const GLuint names[] = {bound_buffer(GL_ARRAY_BUFFER), bound_buffer(GL_ELEMENT_ARRAY_BUFFER)};
  glBindBufferBase(GL_UNIFORM_BUFFER, 1, names[0]);
  glDrawElements(GL_POINTS, 3, GL_UNSIGNED_SHORT, NULL);
  glDeleteBuffers(2, names);
}

static void gl_mapped_buffer(void) {
  const GLuint buffer = bound_buffer(GL_ARRAY_BUFFER);
  *(int*)glMapBuffer(GL_ARRAY_BUFFER, GL_READ_WRITE) = 1;
  glDeleteBuffers(1, &buffer);
}

static void gl_persistent_buffer(void) {
  const GLuint buffer = persistent_buffer();
  glFinish();
  glDeleteBuffers(1, &buffer);
}

static void gl_object_buffer(void) {
  const GLuint object =
      EGL_PROC(PFNGLNEWOBJECTBUFFERATIPROC, "glNewObjectBufferATI")(sizeof data, data, GL_STATIC_ATI);
  EGL_PROC(PFNGLARRAYOBJECTATIPROC, "glArrayObjectATI")(GL_VERTEX_ARRAY, 2, GL_FLOAT, 0, object, 0);
  EGL_PROC(PFNGLFREEOBJECTBUFFERATIPROC, "glFreeObjectBufferATI")(object);
}

static void gl_vertex_array(void) {
  GLuint array;
  glGenVertexArrays(1, &array);
  glBindVertexArray(array);
  const GLuint buffer = bound_buffer(GL_ARRAY_BUFFER);
  glVertexAttribPointer(0, 2, GL_FLOAT, GL_FALSE, 0, NULL);
  glEnableVertexAttribArray(0);
  glDrawArrays(GL_POINTS, 0, 1);
  glDeleteVertexArrays(1, &array);
  glDeleteBuffers(1, &buffer);
}

static void gl_texture(void) {
  const GLuint texture = bound_texture();
  glBindImageTexture(0, texture, 0, GL_FALSE, 0, GL_READ_ONLY, GL_RGBA8);
  glDeleteTextures(1, &texture);
}

static void gl_sampler(void) {
  GLuint sampler;
  glGenSamplers(1, &sampler);
  glBindSampler(0, sampler);
  glSamplerParameteri(sampler, GL_TEXTURE_WRAP_S, GL_CLAMP_TO_EDGE);
  glDeleteSamplers(1, &sampler);
}

static void gl_framebuffer(void) {
  GLuint framebuffer, renderbuffer, texture = bound_texture();
  glGenFramebuffers(1, &framebuffer);
  glGenRenderbuffers(1, &renderbuffer);
  glBindFramebuffer(GL_FRAMEBUFFER, framebuffer);
  glBindRenderbuffer(GL_RENDERBUFFER, renderbuffer);
  glRenderbufferStorage(GL_RENDERBUFFER, GL_DEPTH_COMPONENT24, 32, 32);
  glFramebufferRenderbuffer(GL_FRAMEBUFFER, GL_DEPTH_ATTACHMENT, GL_RENDERBUFFER, renderbuffer);
  glFramebufferTexture2D(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_TEXTURE_2D, texture, 0);
  CHECK(glCheckFramebufferStatus(GL_FRAMEBUFFER) == GL_FRAMEBUFFER_COMPLETE, "the framebuffer is incomplete");
  clear(RED);
  glDeleteRenderbuffers(1, &renderbuffer);
  glDeleteTextures(1, &texture);
  glDeleteFramebuffers(1, &framebuffer);
}

static void gl_query(void) {
  const GLuint ended = active_query();
  glEndQuery(GL_SAMPLES_PASSED);
  const GLuint active = active_query();
  glDeleteQueries(2, (GLuint[]){ended, active});
}

static void gl_transform_feedback(void) {
  GLuint feedback;
  glGenTransformFeedbacks(1, &feedback);
  glBindTransformFeedback(GL_TRANSFORM_FEEDBACK, feedback);
  const GLuint buffer = bound_buffer(GL_TRANSFORM_FEEDBACK_BUFFER);
  glBindBufferBase(GL_TRANSFORM_FEEDBACK_BUFFER, 0, buffer);
  glBindTransformFeedback(GL_TRANSFORM_FEEDBACK, 0);
  glDeleteBuffers(1, &buffer);
  glDeleteTransformFeedbacks(1, &feedback);
}

static void gl_program(void) {
  const GLuint program = glCreateProgram(), shader = glCreateShader(GL_VERTEX_SHADER);
  glShaderSource(shader, 1, &kShader, NULL);
  glCompileShader(shader);
  glAttachShader(program, shader);
  glDeleteShader(shader);
  glLinkProgram(program);
  glUseProgram(program);
  glUniform4f(glGetUniformLocation(program, "place"), 0, 0, 0, 1);
  glDeleteProgram(program);
}

static void gl_pipeline(void) {
  GLuint pipeline, program = glCreateShaderProgramv(GL_VERTEX_SHADER, 1, &kShader);
  glGenProgramPipelines(1, &pipeline);
  glBindProgramPipeline(pipeline);
  glUseProgramStages(pipeline, GL_VERTEX_SHADER_BIT, program);
  glDeleteProgram(program);
  glDeleteProgramPipelines(1, &pipeline);
}

static void gl_assembly_program(void) {
  const char text[] = "!!ARBvp1.0 MOV result.position, vertex.position; END";
  GLuint program;
  EGL_PROC(PFNGLGENPROGRAMSARBPROC, "glGenProgramsARB")(1, &program);
  EGL_PROC(PFNGLBINDPROGRAMARBPROC, "glBindProgramARB")(GL_VERTEX_PROGRAM_ARB, program);
  EGL_PROC(PFNGLPROGRAMSTRINGARBPROC, "glProgramStringARB")
  (GL_VERTEX_PROGRAM_ARB, GL_PROGRAM_FORMAT_ASCII_ARB, sizeof text - 1, text);
  EGL_PROC(PFNGLDELETEPROGRAMSARBPROC, "glDeleteProgramsARB")(1, &program);
}

static void gl_list(void) {
  GLuint query, list = glGenLists(2);
  glGenQueries(1, &query);
  glNewList(list, GL_COMPILE);
  glBeginQuery(GL_SAMPLES_PASSED, query);
  glDrawBuffer(GL_BACK);
  glCallList(list + 1);
  glEndQuery(GL_SAMPLES_PASSED);
  glEndList();
  glCallList(list);
  glDeleteLists(list, 2);
  glDeleteQueries(1, &query);
}

static void gl_sync(void) { glDeleteSync(glFenceSync(GL_SYNC_GPU_COMMANDS_COMPLETE, 0)); }

// The context is about to be destroyed.
static void leave_busy(void) {
  bound_texture();
  persistent_buffer();
  bound_buffer(GL_COPY_READ_BUFFER);
  glMapBuffer(GL_COPY_READ_BUFFER, GL_WRITE_ONLY);
  glFenceSync(GL_SYNC_GPU_COMMANDS_COMPLETE, 0);
  active_query();
  clear(RED);
  glPushAttrib(GL_ALL_ATTRIB_BITS);
  glNewList(1, GL_COMPILE);
}

static void egl_context(void) {
  EGLContext made = egl_use(display, config, EGL_NO_SURFACE, NULL);
  EGLSurface surface =
      eglCreatePbufferSurface(display, config, (EGLint[]){EGL_WIDTH, 64, EGL_HEIGHT, 64, EGL_NONE});
  eglMakeCurrent(display, surface, surface, made);
  leave_busy();
  eglDestroyContext(display, made);
  eglDestroySurface(display, surface);
}

static void* use_shared_context(void* unused) {
  EGLContext made = egl_use(display, config, EGL_NO_SURFACE, context);
  GLuint own[2];
  glGenVertexArrays(1, own);
  glBindVertexArray(own[0]);
  glGenQueries(1, own + 1);
  glQueryCounter(own[1], GL_TIMESTAMP);
  eglDestroyContext(display, made);
  eglReleaseThread();
  return unused;
}

static void egl_thread(void) {
  pthread_t thread;
  pthread_create(&thread, NULL, use_shared_context, NULL);
  pthread_join(thread, NULL);
}

static void use_and_destroy(EGLSurface surface) {
  CHECK(eglMakeCurrent(display, surface, surface, context), "no surface: 0x%x", eglGetError());
  clear(rand());
  eglSwapBuffers(display, surface);
  eglWaitClient();
  eglDestroySurface(display, surface);
}

static void egl_pbuffer(void) {
  use_and_destroy(
      eglCreatePbufferSurface(display, config, (EGLint[]){EGL_WIDTH, 64, EGL_HEIGHT, 64, EGL_NONE}));
}

static Window new_window(Display* x) {
  return XCreateSimpleWindow(x, DefaultRootWindow(x), 0, 0, 64, 64, 0, 0, 0);
}

static void egl_window(void) {
  const Window window = new_window(g.x);
  XMapWindow(g.x, window);
  use_and_destroy(eglCreateWindowSurface(display, config, window, NULL));
  XDestroyWindow(g.x, window);
}

static void egl_pixmap(void) {
  const Pixmap pixmap = XCreatePixmap(g.x, g.window, 64, 64, 24);
  use_and_destroy(eglCreatePixmapSurface(display, config, pixmap, NULL));
  XFreePixmap(g.x, pixmap);
}

static void egl_image(void) {
  GLuint textures[2] = {bound_texture()};
  EGLImage image =
      eglCreateImage(display, context, EGL_GL_TEXTURE_2D, (EGLClientBuffer)(size_t)textures[0], NULL);
  CHECK(image, "no image: 0x%x", eglGetError());
  textures[1] = bound_texture();
  EGL_PROC(PFNGLEGLIMAGETARGETTEXTURE2DOESPROC, "glEGLImageTargetTexture2DOES")(GL_TEXTURE_2D, image);
  eglDestroyImage(display, image);
  glDeleteTextures(2, textures);
}

static void egl_sync(void) { eglDestroySync(display, eglCreateSync(display, EGL_SYNC_FENCE, NULL)); }

static void egl_display(void) {
  Display* x = open_x();
  EGLDisplay own = eglGetDisplay(x);
  EGLConfig its = egl_config(own, EGL_WINDOW_BIT);
  EGLSurface surface = eglCreateWindowSurface(own, its, new_window(x), NULL);
  egl_use(own, its, surface, NULL);
  leave_busy();
  eglTerminate(own);
  eglMakeCurrent(own, EGL_NO_SURFACE, EGL_NO_SURFACE, EGL_NO_CONTEXT);
  XCloseDisplay(x);
}

static void glx_context(void) {
  GLXContext made = glXCreateContext(g.x, g.visual, NULL, True);
  glXMakeCurrent(g.x, g.window, made);
  leave_busy();
  glXDestroyContext(g.x, made);
}

static void draw_in(GLXDrawable drawable) {
  CHECK(glXMakeCurrent(g.x, drawable, g.context), "the drawable cannot be made current");
  clear(rand());
  glXSwapBuffers(g.x, drawable);
}

// GLX is never told that it has gone.
static void glx_plain_window(void) {
  const Window window = new_window(g.x);
  XMapWindow(g.x, window);
  draw_in(window);
  XDestroyWindow(g.x, window);
}

static void glx_window(void) {
  const Window window = new_window(g.x);
  const GLXWindow its = glXCreateWindow(g.x, glx_config, window, NULL);
  XMapWindow(g.x, window);
  draw_in(its);
  glXDestroyWindow(g.x, its);
  XDestroyWindow(g.x, window);
}

static void glx_pixmap(void) {
  const Pixmap pixmap = XCreatePixmap(g.x, g.window, 64, 64, 24);
  const GLXPixmap its = glXCreatePixmap(g.x, glx_config, pixmap, NULL);
  draw_in(its);
  glXDestroyPixmap(g.x, its);
  XFreePixmap(g.x, pixmap);
}

static void glx_pbuffer(void) {
  const GLXPbuffer its =
      glXCreatePbuffer(g.x, glx_config, (int[]){GLX_PBUFFER_WIDTH, 64, GLX_PBUFFER_HEIGHT, 64, None});
  draw_in(its);
  glXDestroyPbuffer(g.x, its);
}

// Its context and its window go with it.
static void glx_display(void) {
  Glx own = open_glx();
  clear(rand());
  glXSwapBuffers(own.x, own.window);
  glXMakeCurrent(own.x, None, NULL);
  XFree(own.visual);
  XCloseDisplay(own.x);
}

// clang-format off
#define KIND(name) {#name, name}
static const struct { const char* name; void (*round)(void); } kinds[] = {
    KIND(gl_buffer), KIND(gl_mapped_buffer), KIND(gl_persistent_buffer), KIND(gl_object_buffer),
    KIND(gl_vertex_array), KIND(gl_texture), KIND(gl_sampler), KIND(gl_framebuffer), KIND(gl_query),
    KIND(gl_transform_feedback), KIND(gl_program), KIND(gl_pipeline), KIND(gl_assembly_program), KIND(gl_list),
    KIND(gl_sync), KIND(egl_context), KIND(egl_thread), KIND(egl_pbuffer), KIND(egl_window), KIND(egl_pixmap),
    KIND(egl_image), KIND(egl_sync), KIND(egl_display), KIND(glx_context), KIND(glx_plain_window),
    KIND(glx_window), KIND(glx_pixmap), KIND(glx_pbuffer), KIND(glx_display)};
// clang-format on

int main(int argc, char** argv) {
  void (*round)(void) = NULL;
  for (size_t i = 0; i < sizeof kinds / sizeof *kinds; ++i) {
    if (argc == 1)
      puts(kinds[i].name);
    else if (!strcmp(argv[1], kinds[i].name))
      round = kinds[i].round;
  }
  if (!round) return argc != 1;
  step = argv[1];
  time_limit(900);
  g = open_glx();
  int count = 0;
  glx_config = *glXChooseFBConfig(g.x, 0, (int[]){GLX_DOUBLEBUFFER, True, GLX_RED_SIZE, 8, None}, &count);
  if (!strncmp(step, "egl", 3)) {
    glXMakeCurrent(g.x, None, NULL);
    display = eglGetDisplay(g.x);
    config = egl_config(display, EGL_WINDOW_BIT | EGL_PIXMAP_BIT | EGL_PBUFFER_BIT);
    context = egl_use(display, config, EGL_NO_SURFACE, NULL);
  }
  while (scanf("%d", &count) == 1) {
    for (int i = 0; i < count; ++i) {
      round();
      if (i % 16 == 0 && !strncmp(step, "gl_", 3)) glXSwapBuffers(g.x, g.window);
    }
    display ? eglMakeCurrent(display, EGL_NO_SURFACE, EGL_NO_SURFACE, context)
            : (unsigned)glXMakeCurrent(g.x, g.window, g.context);
    // Unlike glFinish, these leave nothing on its way across a far link.
    display ? (void)eglWaitClient() : glXWaitGL();
    const GLenum error = glGetError();
    CHECK(!error, "GL error 0x%x in: %s", error, step);
    const struct mallinfo2 heap = mallinfo2();
    printf("%zu\n", heap.uordblks + heap.hblkhd);
    fflush(stdout);
  }
}
