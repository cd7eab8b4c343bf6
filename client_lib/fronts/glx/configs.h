// FBConfigs: the server's pixel formats, each single- and double-buffered, paired with a screen's visuals.
// Nothing here asks the X server's GLX extension, so there need not be one.
#pragma once

#include <GL/glx.h>
#include <glrelay/glrelay.h>

#include <map>

#include "client_lib/fronts/windows/window_system.h"

namespace glrelay::glx {

struct Config {
  int id;
  int screen;
  PixelFormat format;
  bool double_buffered;
  windows::NativeVisual visual;

  std::optional<int> attribute(int name) const;
};

class ScreenConfigs {
 public:
  // The visuals start with the default one.
  ScreenConfigs(const std::vector<windows::NativeVisual>& visuals, int screen, const ServerInfo& server);

  bool is_for(const std::vector<windows::NativeVisual>& visuals, int screen) const {
    return visuals == visuals_ && screen == screen_;
  }
  const std::vector<Config>& all() const { return configs_; }
  // Null if the visual cannot show GL.
  const Config* of_visual(VisualID visual) const;
  // A screen may have fewer visuals than configs. A visual then stands for the config last chosen with it.
  void prefer(const Config& config) { by_visual_[config.visual.id] = &config; }

  // As glXChooseFBConfig, best first. Nothing if an attribute is unknown.
  std::optional<std::vector<const Config*>> choose(const int* attributes) const;
  // As glXChooseVisual.
  const Config* choose_visual(const int* attributes) const;

 private:
  void add_kind(const std::vector<windows::NativeVisual>& visuals, int screen, const ServerInfo& server);

  std::vector<windows::NativeVisual> visuals_;
  int screen_;
  std::vector<Config> configs_;
  std::map<VisualID, const Config*> by_visual_;
};

}  // namespace glrelay::glx
