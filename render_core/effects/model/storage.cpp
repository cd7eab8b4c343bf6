#include "render_core/effects/model/storage.h"

#include <utility>

#include "proto/content_hash.h"

namespace glrelay::render {
namespace {

constexpr size_t kMostImages = 512;
constexpr int kTestsPerRead = 8;
constexpr int kCostOfFailure = 4;
constexpr int kLongestRest = 31;

template <class T>
uint64_t hash_of(const T& value, uint64_t seed) {
  return proto::content_hash(&value, sizeof value, {seed}).low;
}

}  // namespace

bool Part::overlaps(const Part& other) const {
  const auto meets = [](int32_t a, int32_t b) { return a == b || a == kAll || b == kAll; };
  return meets(level, other.level) && meets(layer, other.layer) && meets(aspect, other.aspect);
}

bool Part::contains(const Part& other) const {
  const auto holds = [](int32_t a, int32_t b) { return a == b || a == kAll; };
  return holds(level, other.level) && holds(layer, other.layer) && holds(aspect, other.aspect);
}

Storage::Storage(StorageRegister& all, std::array<uint64_t, 3> key) : all_(all), id_(hash_of(key, 0)) {
  while (!all_.ids.insert(id_).second) ++id_;
}

Storage::~Storage() {
  Step end;
  for (const Image& image : images_) end.add({image.id, Use::kReplace, {}});
  all_.log.add_unconditional(end);
  all_.ids.erase(id_);
}

Storage::Image* Storage::find(Part part) {
  const auto found = std::ranges::find(images_, part, &Image::part);
  return found != images_.end() ? &*found : nullptr;
}

void Storage::read(Step& step, Part part, Area area) {
  for (Image& image : images_) {
    if (!part.overlaps(image.part)) continue;
    step.add({image.id, Use::kRead, image.part.level == part.level ? area : Area()});
    image.tests = image.rest == 0 ? kTestsPerRead : (--image.rest, 0);
    image.has_succeeded = false;
  }
}

void Storage::write(Step& step, Part part, Area area) {
  ++writes_;
  if (images_.size() >= kMostImages) pin();
  if (is_pinned_) return void(step.always = true);
  const Image* image = find(part);
  step.add({(image != nullptr ? *image : images_.emplace_back(Image{part, hash_of(part, id_)})).id, Use::kWrite,
            area});
}

void Storage::replace(Step& step, Part part, Area area) {
  write(step, part, area);
  for (Image& image : images_) {
    if (!part.contains(image.part)) continue;
    std::erase(step.accesses, Access{image.id, Use::kWrite, area});
    step.add({image.id, Use::kReplace, area});
    if (area == Area()) image.tests = 0;
  }
}

void Storage::pin() {
  if (std::exchange(is_pinned_, true)) return;
  Step all;
  read(all);
  all_.log.add_unconditional(all);
  images_.clear();
}

bool Storage::is_worth_a_test(Part part) {
  const Image* image = find(part);
  return image != nullptr && image->tests > 0;
}

void Storage::note_test(Part part, bool succeeded) {
  Image* image = find(part);
  if (image == nullptr) return;
  image->tests -= succeeded ? 1 : kCostOfFailure;
  if (succeeded) image->has_succeeded = true, image->next_rest = 0;
  if (image->tests <= 0 && !image->has_succeeded)
    image->rest = std::exchange(image->next_rest, std::min(2 * image->next_rest + 1, kLongestRest));
}

}  // namespace glrelay::render
