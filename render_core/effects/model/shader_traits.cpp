#include "render_core/effects/model/shader_traits.h"

#include <algorithm>
#include <cctype>
#include <string>

namespace glrelay::render {
namespace {

std::string without_continuations(std::string_view source) {
  std::string joined;
  for (size_t at = 0; at < source.size(); ++at) {
    const std::string_view rest = source.substr(at);
    if (rest.starts_with("\\\n") || rest.starts_with("\\\r\n")) {
      at += rest.find('\n');
    } else {
      joined += source[at];
    }
  }
  return joined;
}

// Takes a comment, a word or one other character.
std::string_view next_token(std::string_view& text) {
  const auto is_in_word = [](unsigned char letter) { return std::isalnum(letter) != 0 || letter == '_'; };
  const size_t size = text.starts_with("//") ? text.find_first_of("\r\n")
                      : text.starts_with("/*")
                          ? std::min(text.find("*/", 2), text.size()) + 2
                          : std::max<size_t>(1, std::ranges::find_if_not(text, is_in_word) - text.begin());
  const std::string_view token = text.substr(0, size);
  text.remove_prefix(token.size());
  return token;
}

uint32_t traits_of_word(std::string_view word, Stage stage) {
  const auto has = [&](const char* part) { return word.find(part) != std::string_view::npos; };
  if (word.starts_with('/')) return 0;
  if (word == "include") return kIncludes;
  if (word == "discard" || word == "demote") return kDiscards;
  if (word == "atomic_uint") return kWritesBuffers;
  if (word == "gl_ViewportIndex" || word == "gl_ViewportMask") return kChoosesViewport;
  if (word == "imageLoad" || word == "imageStore" || word.starts_with("imageAtomic")) return kUsesImages;
  if (has("framebuffer_fetch")) return kFetchesFramebuffer;
  return stage != Stage::kFragment && has("sampler") ? uint32_t{kSamplesForVertices} : 0;
}

}  // namespace

uint32_t find_traits(std::string_view source, Stage stage) {
  uint32_t traits = stage == Stage::kOther ? uint32_t{kChangesPrimitives} : 0;
  const std::string joined = without_continuations(source);
  bool is_read_only = false;
  for (std::string_view rest = joined; !rest.empty();) {
    const std::string_view token = next_token(rest);
    traits |= token == "buffer" && !is_read_only ? kWritesBuffers : traits_of_word(token, stage);
    // The qualifier counts only on its own line, where no directive can come between.
    is_read_only = token == "readonly" || (is_read_only && token != ";" && token != "{" && token != "\n");
  }
  return traits;
}

}  // namespace glrelay::render
