// random_frames SEED FRAMES: random calls on a few objects, some of which fail, in two contexts. State that is
// set in one frame shows in any later one. Each frame is read back and printed as a PPM image. With
// SHOWS_ERRORS set, the first byte of some is the GL error.
#include "case.h"

enum { POOL = 4, EDGE = 32, BYTES = 512 };

static unsigned long long dice;
static unsigned below(unsigned n) {
  dice = dice * 6364136223846793005 + 1442695040888963407;
  return (unsigned)(dice >> 33) % n;
}
static float real(void) { return (float)below(256) / 255; }
static float around(void) { return 2 * real() - 1; }
#define PICK(...) \
  (((const GLenum[]){__VA_ARGS__})[below(sizeof((const GLenum[]){__VA_ARGS__}) / sizeof(GLenum))])

static const float* noise(void) {
  static float values[1024];
  for (int i = 0; i < BYTES / 4; ++i) values[i] = around();
  return values;
}

static const void* texels(void) {
  static unsigned char bytes[4096];
  for (int i = 0; i < 1024; ++i) bytes[i] = below(256);
  return bytes;
}

static GLint integer(GLenum pname) {
  GLint value = 0;
  return glGetIntegerv(pname, &value), value;
}

static GLuint textures[POOL], buffers[POOL], programs[POOL], samplers[2], ring;
static float* ring_memory;
// Not what glGenLists gives, which differs among drivers: glCallLists also runs with a base of 0.
static const GLuint lists = 1;
static float client_vertices[BYTES / 4];
// Of each context.
static struct { GLuint framebuffers[2], arrays[2], query; } owned[2], *own = owned;
// Each seed leaves some kinds of call out, so that what the others have set lasts.
static unsigned kinds;

static void set_attribute(void) {
  const float color[] = {real(), real(), real(), real()};
  switch (below(6)) {
    case 0: return glColor4fv(color);
    case 1: return glColor3ub(below(256), below(256), below(256));
    case 2: return glNormal3f(color[0], color[1], 1);
    case 3: return glMultiTexCoord2f(GL_TEXTURE0 + below(2), color[0], color[1]);
    case 4: return glTexCoord2fv(color);
    default:
      return glMaterialfv(PICK(GL_FRONT, GL_FRONT_AND_BACK),
                          PICK(GL_DIFFUSE, GL_EMISSION, GL_AMBIENT_AND_DIFFUSE), color);
  }
}

// Mesa 22 crashes on some attributes within a list's primitive.
static void draw_primitive(void) {
  const int is_listed = integer(GL_LIST_INDEX) != 0;
  glBegin(GL_TRIANGLES);
  for (int corner = 0; corner < 3; ++corner) {
    if (below(4) == 0 && !is_listed) set_attribute();
    glVertex2f(corner - 1 + 0.3F * around(), corner % 2 * 1.6F - 0.8F + 0.3F * around());
  }
  glEnd();
}

static void set_state(void) {
  const float values[] = {real(), real(), real(), real()};
  switch (below(14)) {
    case 0: return glBlendFunc(PICK(GL_ONE, GL_SRC_ALPHA), PICK(GL_ZERO, GL_ONE_MINUS_SRC_ALPHA, GL_ONE));
    case 1: return glBlendFuncSeparate(GL_DST_COLOR, GL_ONE, GL_ONE, GL_ZERO);
    case 2: return glClearColor(values[0], values[1], values[2], 1);
    case 3: return glShadeModel(PICK(GL_FLAT, GL_SMOOTH));
    case 4: return glLightfv(GL_LIGHT0 + below(2), PICK(GL_POSITION, GL_DIFFUSE), values);
    case 5:
      return glColorMaterial(PICK(GL_FRONT, GL_FRONT_AND_BACK),
                             PICK(GL_DIFFUSE, GL_EMISSION, GL_AMBIENT_AND_DIFFUSE));
    case 6: return glTexEnvi(GL_TEXTURE_ENV, GL_TEXTURE_ENV_MODE, PICK(GL_MODULATE, GL_ADD, GL_REPLACE));
    case 7: return glTexGenfv(PICK(GL_S, GL_T), GL_EYE_PLANE, values);
    case 8: return glActiveTexture(GL_TEXTURE0 + below(2));
    case 9: return glBindTexture(GL_TEXTURE_2D, textures[below(POOL)]);
    case 10: return glViewport(below(4), below(4), EDGE - below(8), EDGE - below(8));
    default:
      return (below(3) ? glEnable
                       : glDisable)(PICK(GL_BLEND, GL_LIGHTING, GL_LIGHT0, GL_LIGHT1, GL_COLOR_MATERIAL,
                                         GL_TEXTURE_2D, GL_TEXTURE_2D, GL_TEXTURE_GEN_S, GL_TEXTURE_GEN_T));
  }
}

static void move(void) {
  switch (below(5)) {
    case 0: return glMatrixMode(PICK(GL_MODELVIEW, GL_MODELVIEW, GL_PROJECTION, GL_TEXTURE));
    case 1: return glLoadIdentity();
    case 2: return glRotatef(20 * around(), 0, 0, 1);
    default: return glTranslatef(0.1F * around(), 0.1F * around(), 0);
  }
}

static void use_stacks(void) {
  switch (below(7)) {
    case 0: return glPushMatrix();
    case 1:
    case 2: return glPopMatrix();
    case 3:
      return glPushAttrib(PICK(GL_ENABLE_BIT, GL_LIGHTING_BIT, GL_TRANSFORM_BIT, GL_VIEWPORT_BIT,
                               GL_ENABLE_BIT | GL_TRANSFORM_BIT));
    case 4:
    case 5: return glPopAttrib();
    default:
      glPushAttrib(GL_ALL_ATTRIB_BITS & ~GL_CURRENT_BIT);
      for (int i = 0; i < 4; ++i) set_state();
      glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_WRAP_S, GL_CLAMP_TO_EDGE);
      draw_primitive();
      return glPopAttrib();
  }
}

static void use_raster(void) {
  static const GLubyte bits[512] = {0xF0, 0x3C, 0xAA, 0x55, 0x0F, 0x81, 0xFF, 0x18, 0x7E, 0x42, 0x99, 0xC3};
  if (below(4) == 0) return glRasterPos2f(0.5F * around(), 0.5F * around());
  glBitmap(8, 3, 0, 0, 3 * around(), 3 * around(), integer(GL_PIXEL_UNPACK_BUFFER_BINDING) ? NULL : bits);
}

static void use_lists(void) {
  const GLuint number = below(POOL);
  if (below(12) == 0) return glDeleteLists(lists + number, 1);
  if (below(8) == 0) return glListBase(lists + below(2));
  if (below(4) == 0) return glCallLists(2, GL_UNSIGNED_BYTE, (GLubyte[]){below(3), below(3)});
  if (below(3) != 0) return glCallList(lists + number);
  glNewList(lists + number, below(12) ? GL_COMPILE : GL_COMPILE_AND_EXECUTE);
  for (int left = below(6); left >= 0; --left) {
    const unsigned kind = below(6);
    // A list that holds a texture's name goes on with whatever has that name later, which differs among
    // drivers.
    if (kind == 0)
      glTexEnvi(GL_TEXTURE_ENV, GL_TEXTURE_ENV_MODE, PICK(GL_MODULATE, GL_ADD)),
          glActiveTexture(GL_TEXTURE0 + below(2));
    if (kind == 1) set_attribute();
    if (kind == 2) move();
    if (kind == 3) draw_primitive();
    if (kind == 4) (below(2) ? glEnable : glDisable)(PICK(GL_BLEND, GL_LIGHTING, GL_TEXTURE_2D));
    if (kind == 5 && number > 0) glCallList(lists + below(number));
  }
  glEndList();
}

static void new_texture(GLuint* name) {
  glDeleteTextures(1, name);
  glGenTextures(1, name);
  glBindTexture(GL_TEXTURE_2D, *name);
  glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_NEAREST);
  glBindBuffer(GL_PIXEL_UNPACK_BUFFER, 0);
  glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, 8, 8, 0, GL_RGBA, GL_UNSIGNED_BYTE, texels());
}

static void use_textures(void) {
  const void* pixels = integer(GL_PIXEL_UNPACK_BUFFER_BINDING) ? (void*)(size_t)(4 * below(16)) : texels();
  const int side = below(4) ? 8 : 4, x = below(4), y = below(4);
  switch (below(13)) {
    case 0: return new_texture(&textures[below(POOL)]);
    case 1: return glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, side, side, 0, GL_RGBA, GL_UNSIGNED_BYTE, pixels);
    case 2: return glGenerateMipmap(GL_TEXTURE_2D);
    case 3:
      return glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER,
                             PICK(GL_NEAREST, GL_LINEAR, GL_NEAREST_MIPMAP_NEAREST));
    case 4: return glTexParameterf(GL_TEXTURE_2D, PICK(GL_TEXTURE_MIN_LOD, GL_TEXTURE_MAX_LEVEL), below(3));
    case 5: return glPixelStorei(PICK(GL_UNPACK_ROW_LENGTH, GL_UNPACK_SKIP_PIXELS), 8 * below(2));
    case 6: return glBindBuffer(GL_PIXEL_UNPACK_BUFFER, below(3) ? 0 : buffers[below(POOL)]);
    case 7: return glTextureSubImage2D(textures[below(POOL)], 0, x, y, 4, 4, GL_RGBA, GL_UNSIGNED_BYTE, pixels);
    case 8: return glBindTextureUnit(below(2), textures[below(POOL)]);
    case 9:
      return glBindSampler(below(2), below(3) ? 0 : samplers[below(2)]),
             glSamplerParameteri(samplers[below(2)], GL_TEXTURE_MAG_FILTER, PICK(GL_NEAREST, GL_LINEAR));
    case 10: return glTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, side, side, GL_RGBA, GL_UNSIGNED_BYTE, pixels);
    default:
      return glTexSubImage2D(GL_TEXTURE_2D, below(4) == 0, x, y, 1 + below(5), 1 + below(5), GL_BGRA,
                             GL_UNSIGNED_BYTE, pixels);
  }
}

static void new_buffer(GLuint* name) {
  glDeleteBuffers(1, name);
  glCreateBuffers(1, name);
  glNamedBufferData(*name, BYTES, noise(), GL_DYNAMIC_DRAW);
}

static void use_buffers(void) {
  const int offset = 8 * below(6), size = 8 + 8 * below(below(8) ? 6 : 80);
  switch (below(9)) {
    case 0: return new_buffer(&buffers[below(POOL)]);
    case 1: return glBufferData(GL_ARRAY_BUFFER, BYTES, noise(), GL_STREAM_DRAW);
    case 2: return glBindBuffer(GL_ARRAY_BUFFER, below(5) ? buffers[below(POOL)] : ring);
    case 3:
      return glCopyNamedBufferSubData(buffers[below(POOL)], buffers[below(POOL)], 64 + offset, offset,
                                      size % 64);
    case 4: return (void)memcpy(ring_memory + offset / 4, noise(), size % 64), glFinish();
    case 5: {
      const GLuint buffer = buffers[below(POOL)];
      const int invalidates = below(2);
      void* memory = glMapNamedBufferRange(buffer, offset, size,
                                           GL_MAP_WRITE_BIT | (invalidates ? GL_MAP_INVALIDATE_RANGE_BIT : 0));
      if (memory) memcpy(memory, noise(), invalidates ? size : size / 2), glUnmapNamedBuffer(buffer);
      return;
    }
    default: return glBufferSubData(GL_ARRAY_BUFFER, offset, size, noise());
  }
}

static void set_arrays(void) {
  const void* start = integer(GL_ARRAY_BUFFER_BINDING) ? (void*)(size_t)(8 * below(4)) : client_vertices;
  // A vertex array object is not meant to take an address, but Mesa lets it.
  if (start == client_vertices && below(30) != 0) glBindVertexArray(0);
  switch (below(7)) {
    case 0: return glBindVertexArray(below(3) ? own->arrays[below(2)] : 0);
    case 1: return glTexCoordPointer(2, GL_FLOAT, 0, start);
    case 2: return (below(2) ? glEnableClientState : glDisableClientState)(GL_TEXTURE_COORD_ARRAY);
    case 3: return (void)memcpy(client_vertices, noise(), BYTES), glBindBuffer(GL_ARRAY_BUFFER, 0);
    case 4:
      glPushClientAttrib(GL_CLIENT_ALL_ATTRIB_BITS);
      glVertexPointer(2, GL_FLOAT, 16, start);
      glPixelStorei(GL_UNPACK_ROW_LENGTH, 9);
      return glPopClientAttrib();
    default: return glEnableClientState(GL_VERTEX_ARRAY), glVertexPointer(2, GL_FLOAT, 0, start);
  }
}

// A buffer that is deleted leaves its offset behind, as if that were an address.
static int is_safe(GLenum array, GLenum binding, GLenum pointer) {
  void* address = NULL;
  glGetPointerv(pointer, &address);
  return !glIsEnabled(array) || integer(binding) != 0 || address == client_vertices;
}

static void draw_arrays(void) {
  if (glIsEnabled(GL_VERTEX_ARRAY) &&
      is_safe(GL_VERTEX_ARRAY, GL_VERTEX_ARRAY_BUFFER_BINDING, GL_VERTEX_ARRAY_POINTER) &&
      is_safe(GL_TEXTURE_COORD_ARRAY, GL_TEXTURE_COORD_ARRAY_BUFFER_BINDING, GL_TEXTURE_COORD_ARRAY_POINTER))
    glDrawArrays(GL_TRIANGLE_STRIP, 0, 4 + 4 * below(2));
}

static void new_program(GLuint* name) {
  const char* source =
      below(2) ? "uniform vec4 tint[2]; uniform sampler2D image;"
                 "void main() { gl_FragColor = tint[0] + tint[1] * texture2D(image, gl_FragCoord.xy / 20.); }"
               : "uniform vec4 tint[2]; void main() { gl_FragColor = tint[0] * gl_Color + tint[1].wzyx; }";
  glDeleteProgram(*name);
  if (below(3) == 0) return (void)(*name = glCreateShaderProgramv(GL_FRAGMENT_SHADER, 1, &source));
  const GLuint shader = glCreateShader(GL_FRAGMENT_SHADER);
  glShaderSource(shader, 1, &source, NULL);
  glCompileShader(shader);
  glAttachShader(*name = glCreateProgram(), shader);
  glDeleteShader(shader);
  glLinkProgram(*name);
  if (below(2)) glDetachShader(*name, shader);
}

static void use_programs(void) {
  const float tints[] = {real(), real(), real(), real(), real(), real(), real(), real()};
  const GLuint program = programs[below(POOL)], current = integer(GL_CURRENT_PROGRAM);
  const unsigned kind = below(24);
  if (kind == 0) return new_program(&programs[below(POOL)]);
  if (kind < 8) return glUseProgram(below(3) ? 0 : program);
  if (kind < 16 || current == 0)
    return glProgramUniform4fv(program, glGetUniformLocation(program, "tint"), 1 + below(2), tints);
  if (kind < 18) return glUniform1i(glGetUniformLocation(current, "image"), below(2));
  glUniform4f(glGetUniformLocation(current, below(2) ? "tint[0]" : "tint[1]"), tints[0], tints[1], tints[2], 1);
}

// A texture is never read while it is drawn to.
static void draw_to_texture(void) {
  const GLuint texture = textures[below(POOL)];
  if (below(3) == 0) return glCopyTextureSubImage2D(texture, 0, below(3), below(3), 10, 10, 2, 2);
  if (below(6) == 0) return glCopyTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, 12, 12, 8, 8, 0);
  glBindFramebuffer(GL_FRAMEBUFFER, own->framebuffers[below(2)]);
  if (below(2)) glFramebufferTexture2D(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_TEXTURE_2D, texture, 0);
  if (below(2)) glScissor(below(4), below(4), 3, 3), glEnable(GL_SCISSOR_TEST);
  glClear(GL_COLOR_BUFFER_BIT);
  glDisable(GL_SCISSOR_TEST);
  if (below(3) == 0) new_texture(&textures[below(POOL)]);
  glBindFramebuffer(GL_FRAMEBUFFER, 0);
}

static void fail(void) {
  switch (below(5)) {
    case 0: return glBlendFunc(GL_FOG, GL_ONE);
    case 1: return glViewport(0, 0, -1, -1);
    case 2: return glBindTexture(GL_TEXTURE_3D, textures[0]);
    case 3: return glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_FOG);
    default: return glUseProgram(12345);
  }
}

static void draw_if_seen(void) {
  if (below(2))
    return glBeginQuery(GL_SAMPLES_PASSED, own->query), draw_primitive(), glEndQuery(GL_SAMPLES_PASSED);
  if (!glIsQuery(own->query)) return;
  glBeginConditionalRender(own->query, GL_QUERY_WAIT);
  draw_primitive();
  glEndConditionalRender();
}

int main(int count, char** arguments) {
  CHECK(count == 3, "usage: random_frames SEED FRAMES");
  dice = atoi(arguments[1]);
  for (int i = 0; i < 4; ++i) below(2);
  kinds = below(1 << 16) | below(1 << 16);
  const EGLDisplay display = eglGetPlatformDisplay(EGL_PLATFORM_SURFACELESS_MESA, NULL, NULL);
  EGLConfig config;
  EGLint found = 0;
  // With no depth buffer, llvmpipe 22 can draw outside the viewport, depending on what it has drawn before.
  CHECK(eglInitialize(display, NULL, NULL) && eglBindAPI(EGL_OPENGL_API) &&
            eglChooseConfig(display,
                            (EGLint[]){EGL_SURFACE_TYPE, EGL_PBUFFER_BIT, EGL_RENDERABLE_TYPE, EGL_OPENGL_BIT,
                                       EGL_RED_SIZE, 8, EGL_ALPHA_SIZE, 8, EGL_DEPTH_SIZE, 24, EGL_NONE},
                            &config, 1, &found) &&
            found,
        "no config");
  const EGLSurface surface =
      eglCreatePbufferSurface(display, config, (EGLint[]){EGL_WIDTH, EDGE, EGL_HEIGHT, EDGE, EGL_NONE});
  EGLContext contexts[2] = {eglCreateContext(display, config, NULL, NULL)};
  contexts[1] = eglCreateContext(display, config, contexts[0], NULL);
  for (int i = 1; i >= 0; --i) {
    CHECK(eglMakeCurrent(display, surface, surface, contexts[i]), "no context");
    glGenFramebuffers(2, owned[i].framebuffers), glGenVertexArrays(2, owned[i].arrays),
        glGenQueries(1, &owned[i].query);
  }
  fprintf(stderr, "renderer: %s\n", glGetString(GL_RENDERER));
  for (int i = 0; i < POOL; ++i) new_texture(&textures[i]), new_buffer(&buffers[i]), new_program(&programs[i]);
  glGenSamplers(2, samplers);
  glGenLists(POOL + 1);
  const GLbitfield persistent = GL_MAP_WRITE_BIT | GL_MAP_PERSISTENT_BIT | GL_MAP_COHERENT_BIT;
  glCreateBuffers(1, &ring);
  glNamedBufferStorage(ring, BYTES, noise(), persistent);
  ring_memory = glMapNamedBufferRange(ring, 0, BYTES, persistent);

  void (*const calls[])(void) = {set_attribute, set_state,    set_state,       move,         use_stacks,
                                 use_raster,    use_lists,    use_textures,    use_textures, use_buffers,
                                 set_arrays,    use_programs, draw_to_texture, fail,         draw_if_seen};
  for (int frame = 0; frame < atoi(arguments[2]); ++frame) {
    if ((kinds >> 15 & 1) && below(6) == 0) {
      glFinish();
      own = &owned[below(2)];
      eglMakeCurrent(display, surface, surface, contexts[own - owned]);
    }
    if (frame == 0 || below(8)) glClear(GL_COLOR_BUFFER_BIT);
    for (int left = below(14); left > 0; --left) {
      const unsigned kind = below(sizeof calls / sizeof *calls);
      if (kinds >> kind & 1) calls[kind]();
      // Without this, Mesa 22 can sample a texture's storage that it has freed.
      glFlush();
      if (below(12) == 0) draw_arrays();
    }
    draw_primitive();
    draw_arrays();
    glFinish();
    unsigned char picture[3 * EDGE * EDGE];
    glReadPixels(0, 0, EDGE, EDGE, GL_RGB, GL_UNSIGNED_BYTE, picture);
    if (getenv("SHOWS_ERRORS") && below(3) == 0) picture[0] = glGetError();
    printf("P6 %d %d 255\n", EDGE, EDGE);
    for (int row = EDGE - 1; row >= 0; --row) fwrite(picture + 3 * EDGE * row, 3, EDGE, stdout);
    fflush(stdout);
  }
}
