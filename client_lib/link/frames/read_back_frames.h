// A program that shows no frames has read-backs instead, and they count as its frames. Whether it is such a
// program may take a few read-backs to tell, and those wait here meanwhile. Any thread may use it.
#pragma once

#include <mutex>
#include <string>
#include <vector>

#include "client_lib/link/frames/frame_flow.h"
#include "client_lib/link/saving/outputs.h"

namespace glrelay::client {

class ReadBackFrames {
 public:
  ReadBackFrames(const FrameFlow& flow, Counters& counters, const FrameSaver& save)
      : flow_(flow), counters_(counters), save_(save) {}

  void note_surface(bool is_window);
  // Of colours. `png` is called only if frames are saved, and may give nothing. Throws what the saver throws.
  void add(Size size, const std::function<std::string()>& png);
  // As the program ends.
  void finish();

 private:
  void count_waiting();

  const FrameFlow& flow_;
  Counters& counters_;
  const FrameSaver& save_;
  std::mutex mutex_;
  // How many read-backs with no frame between them show that the program makes none.
  size_t proof_ = 1;
  bool is_proved_ = false;
  uint64_t frames_before_waiting_ = 0;
  std::vector<std::string> waiting_;
};

}  // namespace glrelay::client
