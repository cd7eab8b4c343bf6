#include <glrelay/glrelay.h>

#include "os/printable.h"
#include "os/whole_file.h"
#include "proto/png/png_file.h"

namespace glrelay {

void save_png(const std::string& path, Size size, const uint32_t* pixels) {
  try {
    os::replace_file(path, proto::encode_png({pixels, static_cast<uint32_t>(size.width),
                                              static_cast<uint32_t>(size.height), size.width}));
  } catch (const std::exception& error) {
    throw Error("cannot write " + os::printable(path) + " (" + error.what() + ")");
  }
}

}  // namespace glrelay
