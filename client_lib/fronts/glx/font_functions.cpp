// glXUseXFont: has the X server draw each glyph, and compiles it into a display list as a bitmap.
#include <glrelay/gl.h>

#include "client_lib/fronts/glx/objects.h"
#include "client_lib/fronts/glx/protocol_numbers.h"

namespace glrelay::glx {
namespace {

XChar2b as_glyph(int code) { return {static_cast<unsigned char>(code >> 8), static_cast<unsigned char>(code)}; }

// Rows from the bottom, most significant bit first, each a whole number of bytes.
std::vector<GLubyte> glyph_bits(Display* dpy, Font font, XChar2b glyph, const XCharStruct& box) {
  const int width = box.rbearing - box.lbearing;
  const int height = box.ascent + box.descent;
  if (width <= 0 || height <= 0) return {0};
  const Pixmap pixmap = xlib().XCreatePixmap(dpy, DefaultRootWindow(dpy), width, height, 1);
  XGCValues values{};
  values.font = font;
  GC gc = xlib().XCreateGC(dpy, pixmap, GCFont | GCForeground, &values);
  xlib().XFillRectangle(dpy, pixmap, gc, 0, 0, width, height);
  xlib().XSetForeground(dpy, gc, 1);
  xlib().XDrawString16(dpy, pixmap, gc, -box.lbearing, box.ascent, &glyph, 1);
  const int row_bytes = (width + 7) / 8;
  std::vector<GLubyte> bits(size_t{1} * row_bytes * height);
  if (XImage* image = xlib().XGetImage(dpy, pixmap, 0, 0, width, height, 1, XYPixmap)) {
    for (int y = 0; y < height; ++y) {
      for (int x = 0; x < width; ++x) {
        if (XGetPixel(image, x, y) != 0) bits[(height - 1 - y) * row_bytes + x / 8] |= 0x80 >> x % 8;
      }
    }
    XDestroyImage(image);
  }
  xlib().XFreeGC(dpy, gc);
  xlib().XFreePixmap(dpy, pixmap);
  return bits;
}

void use_x_font(Font font, int first, int count, int list_base) {
  Display* dpy = current.display;
  if (dpy == nullptr) return;
  entry(dpy, kUseXFont, [&](Objects& /*all*/) {
    XFontStruct* metrics = xlib().XQueryFont(dpy, font);
    if (metrics == nullptr) throw XFailure{BadFont, false, font};
    const guest::Call may_call_gl(guest::Place::kBetweenCalls);
    gl::PushClientAttrib(GL_CLIENT_PIXEL_STORE_BIT);
    gl::BindBuffer(GL_PIXEL_UNPACK_BUFFER, 0);
    for (const GLenum name :
         {GL_UNPACK_LSB_FIRST, GL_UNPACK_ROW_LENGTH, GL_UNPACK_SKIP_ROWS, GL_UNPACK_SKIP_PIXELS})
      gl::PixelStorei(name, 0);
    gl::PixelStorei(GL_UNPACK_ALIGNMENT, 1);
    for (int i = 0; i < count; ++i) {
      const XChar2b glyph = as_glyph(first + i);
      XCharStruct box{};
      int unused = 0;
      xlib().XTextExtents16(metrics, &glyph, 1, &unused, &unused, &unused, &box);
      const std::vector<GLubyte> bits = glyph_bits(dpy, font, glyph, box);
      gl::NewList(list_base + i, GL_COMPILE);
      // A blank gets one clear bit, because Mesa fails to compile an empty bitmap and loses its advance.
      const bool blank = box.rbearing <= box.lbearing || box.ascent + box.descent <= 0;
      gl::Bitmap(blank ? 1 : box.rbearing - box.lbearing, blank ? 1 : box.ascent + box.descent,
                 static_cast<GLfloat>(-box.lbearing), static_cast<GLfloat>(box.descent - 1), box.width, 0,
                 bits.data());
      gl::EndList();
    }
    gl::PopClientAttrib();
    xlib().XFreeFontInfo(nullptr, metrics, 1);
  });
}

}  // namespace

std::vector<Function> font_functions() { return {function("glXUseXFont", use_x_font)}; }

}  // namespace glrelay::glx
