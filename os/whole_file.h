// Files that appear whole or not at all.
#pragma once

#include <string>
#include <string_view>

namespace glrelay::os {

// Writes PATH.PID.partial and renames it. Throws std::runtime_error with the system's reason.
void replace_file(const std::string& path, std::string_view contents);

}  // namespace glrelay::os
