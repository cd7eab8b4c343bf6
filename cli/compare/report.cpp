#include "cli/compare/report.h"

#include "cli/flags/output_folder.h"
#include "cli/render/frame_counts.h"
#include "os/html.h"
#include "os/whole_file.h"
#include "pixels/png/png_file.h"

namespace glrelay::cli {
namespace {

namespace fs = std::filesystem;

constexpr size_t kMostShownFrames = 100;
constexpr const char* kPageName = "/index.html";
constexpr std::string_view kPageStart = "<!doctype html>\n<!-- Written by glrelay compare. -->\n";
constexpr std::array kPictureNames = {"first", "second", "difference"};

constexpr const char* kStyle = R"(<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<style>
:root { color-scheme: light dark; }
body { font: 15px/1.5 system-ui, sans-serif; max-width: 90rem; margin: 2rem auto; padding: 0 1rem; overflow-wrap: anywhere; }
h1 { font-size: 1.4rem; }
h2 { font-size: 1.1rem; margin: 2rem 0 .3rem; }
th { text-align: left; padding-right: 1rem; white-space: nowrap; vertical-align: top; }
pre { white-space: pre-wrap; background: #8882; padding: .6rem; border-radius: 4px; }
.pictures { display: grid; grid-template-columns: repeat(3, 1fr); gap: .75rem; }
figure { margin: 0; }
figcaption { opacity: .7; font-size: .85rem; }
img { width: 100%; image-rendering: pixelated; outline: 1px solid #8886; }
</style>
)";

std::string picture_name(uint64_t number, const char* which) {
  const std::string digits = std::to_string(number);
  return "compared-" + std::string(6 - std::min<size_t>(6, digits.size()), '0') + digits + "-" + which + ".png";
}

bool is_own_picture(const fs::directory_entry& entry) {
  const std::string name = entry.path().filename();
  return name.starts_with("compared-") && std::ranges::any_of(kPictureNames, [&](const char* which) {
           return name.ends_with(std::string("-") + which + ".png");
         });
}

std::string size_of(const pixels::Picture& picture) {
  return std::to_string(picture.width) + "x" + std::to_string(picture.height);
}

// The page shows a picture smaller than it is, which would lose a single pixel.
void tint_around_differences(pixels::Picture& marked) {
  const size_t side = std::max<size_t>(marked.width / 40, 2);
  const size_t across = marked.width / side + 1;
  const auto square_of = [&](size_t at) {
    return at / marked.width / side * across + at % marked.width / side;
  };
  const auto differs = [&](size_t at) { return (marked.pixels[at] & 0x800000) != 0; };
  std::vector<bool> has_difference(across * (marked.height / side + 1));
  for (size_t at = 0; at < marked.pixels.size(); ++at) {
    if (differs(at)) has_difference[square_of(at)] = true;
  }
  for (size_t at = 0; at < marked.pixels.size(); ++at) {
    if (!differs(at) && has_difference[square_of(at)]) marked.pixels[at] |= 0x0000C0;
  }
}

std::string rows(const std::array<std::string, 2>& texts) {
  return "<table><tr><th>First server<td>" + os::html_text(texts[0]) + "<tr><th>Second server<td>" +
         os::html_text(texts[1]) + "</table>\n";
}

}  // namespace

Report::Report(std::string folder) : folder_(std::move(folder)) {
  prepare_folder(folder_, "the comparison");
  const std::string start = os::start_of_file(folder_ + kPageName, kPageStart.size());
  if (start == kPageStart) return;
  if (!start.empty() || std::ranges::any_of(fs::directory_iterator(folder_), is_own_picture))
    throw std::runtime_error(os::printable(folder_) +
                             " has a page or pictures that compare has not written; name another folder");
}

// The page comes first, since it is what marks the pictures as ours.
void Report::remove_earlier() {
  if (std::exchange(has_removed_earlier_, true)) return;
  os::replace_file(folder_ + kPageName,
                   std::string(kPageStart) + "<title>glrelay compare</title>The comparison has not ended.\n");
  for (const fs::directory_entry& entry : fs::directory_iterator(folder_)) {
    if (is_own_picture(entry)) fs::remove(entry);
  }
}

void Report::add_frames(uint64_t number, const pixels::Picture& one, const pixels::Picture& other) {
  ++frames_;
  // A pixel that differs is red, and brighter the more it does. The others are dimmed.
  pixels::Picture marked(one.width, one.height);
  const bool has_same_size = one.width == other.width && one.height == other.height;
  uint64_t different = 0;
  int most = 0;
  for (size_t at = 0; at < one.pixels.size() && has_same_size; ++at) {
    int steps = 0;
    int brightness = 0;
    for (const int shift : {0, 8, 16}) {
      const auto value = static_cast<int>(one.pixels[at] >> shift & 255);
      steps = std::max(steps, std::abs(value - static_cast<int>(other.pixels[at] >> shift & 255)));
      brightness = std::max(brightness, value);
    }
    marked.pixels[at] = steps != 0 ? std::min(160 + 2 * steps, 255) << 16 : brightness / 4 * 0x010101;
    different += steps != 0 ? 1 : 0;
    most = std::max(most, steps);
  }
  if ((has_same_size && different == 0) || ++different_frames_ > kMostShownFrames) return;
  tint_around_differences(marked);
  remove_earlier();
  shown_.push_back({number, has_same_size ? std::to_string(different) + " of " + size_of(one) +
                                                " pixels differ, by up to " + std::to_string(most) + " of 255"
                                          : "one is " + size_of(one) + ", and the other " + size_of(other)});
  const std::array<const pixels::Picture*, 3> pictures = {&one, &other, &marked};
  for (size_t i = 0; i < pictures.size(); ++i)
    os::replace_file(folder_ + "/" + picture_name(number, kPictureNames.at(i)),
                     pixels::encode_png(pictures.at(i)->view()));
}

std::string Report::page(const std::string& recording, const std::string& verdict) const {
  using os::html_text;
  std::string html = std::string(kPageStart) + kStyle + "<title>" + html_text(recording) +
                     " on two servers</title>\n<h1>" + html_text(recording) + ": " + verdict + "</h1>\n" +
                     rows(servers);
  if (!endings[0].empty() || !endings[1].empty())
    html += "<h2>Only one server has come to the end</h2>\n" +
            rows({endings[0].empty() ? "came to the end" : endings[0],
                  endings[1].empty() ? "came to the end" : endings[1]});
  html += call ? "<h2>The first call whose error or answer differs</h2>\n<pre>" + html_text(call->call) +
                     "</pre>\n" + rows(call->given)
               : "<p>No call has given another error or another answer.\n";
  for (const auto& [number, about] : shown_) {
    html += "<h2>Frame " + std::to_string(number) + "</h2>\n<p>" + about + "\n<div class=\"pictures\">";
    for (const char* which : kPictureNames) {
      const std::string name = picture_name(number, which);
      const std::string caption =
          which == kPictureNames.back() ? "Where they differ" : std::string("The ") + which + " server";
      html.append("<figure><a href=\"").append(name).append("\"><img loading=\"lazy\" alt=\"").append(caption);
      html.append("\" src=\"").append(name).append("\"></a><figcaption>").append(caption);
      html += "</figcaption></figure>";
    }
    html += "</div>\n";
  }
  if (different_frames_ > shown_.size())
    html += "<p>" + std::to_string(different_frames_ - shown_.size()) +
            " later frames differ too. Choose others with --frames.\n";
  return html;
}

void Report::finish(const std::string& recording) {
  const std::string verdict = different_frames_ != 0
                                  ? std::to_string(different_frames_) + " of " + frames_text(frames_) +
                                        (different_frames_ == 1 ? " differs" : " differ")
                                  : frames_text(frames_) + (frames_ == 1 ? " is alike" : " are alike");
  remove_earlier();
  os::replace_file(folder_ + kPageName, page(recording, verdict));
  std::printf("%s\n", verdict.c_str());
  if (!shown_.empty()) std::printf("in frame %lu, %s\n", shown_[0].number, shown_[0].about.c_str());
  if (call)
    std::printf("the first call that differs: %s\n  the first server gives %s, and the second %s\n",
                os::printable(call->call, 1000).c_str(), call->given[0].c_str(), call->given[1].c_str());
  for (size_t server = 0; server < endings.size(); ++server) {
    if (!endings.at(server).empty())
      std::printf("only the %s server ends the session: %s\n", kPictureNames.at(server),
                  endings.at(server).c_str());
  }
  std::printf("see %s%s\n", os::printable(folder_).c_str(), kPageName);
}

}  // namespace glrelay::cli
