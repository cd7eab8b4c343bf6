#include <glrelay/glrelay.h>

#include "client_lib/link/saving/png.h"
#include "os/whole_file.h"

namespace glrelay {

void save_png(const std::string& path, Size size, const uint32_t* pixels) {
  try {
    os::replace_file(path, client::png_of(size, pixels));
  } catch (const std::exception& error) {
    throw Error(error.what());
  }
}

}  // namespace glrelay
