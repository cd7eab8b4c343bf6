/* MESAX_array_element_base, which no system header has. Get the function from glXGetProcAddress or
   eglGetProcAddress. The token is provisional: Khronos never assigned one. */
#ifndef GLRELAY_MESAX_H
#define GLRELAY_MESAX_H

#include <GL/gl.h>

#ifndef GL_MESAX_array_element_base
#define GL_MESAX_array_element_base 1
#define GL_ARRAY_ELEMENT_BASE_MESAX 0x6EB0
typedef void(GLAPIENTRY* PFNGLARRAYELEMENTBASEMESAXPROC)(GLuint base); /* NOLINT(modernize-use-using) */
#endif

#endif
