// Files that appear whole or not at all. Everything here throws std::system_error, which names the file.
#pragma once

#include <string>
#include <string_view>

#include "os/descriptor.h"

namespace glrelay::os {

// The next version of a file. It lies beside that as NAME.RANDOM.partial, and is locked for as long as it is
// being written. Unless it is put in place, it goes with this object.
class PartialFile {
 public:
  // `ending` follows ".partial", for a program that goes by it.
  explicit PartialFile(std::string path, const std::string& ending = "");
  PartialFile(const PartialFile&) = delete;
  PartialFile& operator=(const PartialFile&) = delete;
  ~PartialFile();

  const std::string& name() const { return name_; }
  void write(std::string_view bytes);
  void put_in_place();
  // Gives it this name in the same folder instead. False if the name is taken.
  bool take_free_name(const std::string& path);

 private:
  void forget();

  std::string path_;
  std::string name_;
  Descriptor file_;
};

// A stream is written to, and anything else is replaced.
void replace_file(const std::string& path, std::string_view contents);
// Renames a finished file. The permissions of the one that it replaces stay.
void put_in_place(const std::string& finished, const std::string& path);

// A pipe, a device, or one of the process's descriptors, such as /dev/stdout.
bool is_stream(const std::string& path);
// Where the symbolic links lead, though there may be no file yet.
std::string follow_links(const std::string& path);
// Up to `size` bytes. Nothing for a stream, or if there is no such file.
std::string start_of_file(const std::string& path, size_t size);
// So that trouble shows before any work is done.
void check_writable(const std::string& path);

// Removes a PartialFile whose writer has died.
void remove_if_abandoned(const std::string& path);
// From now on, a signal that ends the process takes its PartialFiles along. It must have only one thread yet.
void remove_partial_files_at_signals();

}  // namespace glrelay::os
