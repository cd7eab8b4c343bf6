#include "client_lib/bridge/journal.h"

#include <fcntl.h>

#include "os/printable.h"

namespace glrelay::client {
namespace {

// Not every file system has O_TMPFILE.
os::Descriptor nameless_file(const std::string& folder) {
  std::string path = folder + "/glrelay-journal-XXXXXX";
  os::Descriptor file(mkostemp(path.data(), O_CLOEXEC));
  if (!file)
    throw recording::RecordingError("cannot write a journal in " + os::printable(folder) + " (" +
                                    std::strerror(errno) + ")");
  unlink(path.c_str());
  return file;
}

}  // namespace

Journal::Journal(const std::string& folder, uint64_t limit) : limit_(limit) {
  os::Descriptor file = nameless_file(folder);
  descriptor_ = file.get();
  const std::string name = "the journal in " + folder;
  writer_ = std::make_unique<recording::RecordingWriter>(recording::RecordingFile{name, name, std::move(file)});
}

std::unique_ptr<recording::Recording> Journal::open() {
  writer_->end_block();
  return std::make_unique<recording::Recording>("the journal",
                                                os::Descriptor(fcntl(descriptor_, F_DUPFD_CLOEXEC, 0)));
}

}  // namespace glrelay::client
