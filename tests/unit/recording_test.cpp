#include <unistd.h>

#include <filesystem>
#include <fstream>

#include "recording/reader.h"
#include "recording/writer.h"
#include "tests/harness/catch.h"

using namespace glrelay::recording;

TEST_CASE("completing a recording reads its records only if it has no index") {
  const std::string path = std::filesystem::temp_directory_path() / ("glrelay-" + std::to_string(getpid()));
  glrelay::v1::ClientMessage swap;
  swap.mutable_swap_buffers()->set_surface(1);
  RecordingWriter(claim_recording_file(path, 0)).add(swap);
  CHECK_FALSE(Recording::has_index(path));
  complete_recording(path);
  CHECK(Recording::has_index(path));
  CHECK(Recording(path).frames().size() == 1);

  std::fstream(path).seekp(sizeof(RecordingHeader) + sizeof(BlockHeader)) << "damage";
  CHECK_NOTHROW(complete_recording(path));
  CHECK_THROWS_AS(Recording(path), RecordingError);
  std::filesystem::resize_file(path, std::filesystem::file_size(path) - 1);
  CHECK_FALSE(Recording::has_index(path));
  std::filesystem::remove(path);
}
