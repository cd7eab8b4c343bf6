#include "render_core/effects/model/list_summaries.h"

#include "proto/command_table.h"
#include "proto/wire/parameters.h"

namespace glrelay::render {
namespace {

using enum ListSummary::Trait;

uint32_t traits_of_capability(int64_t capability) {
  switch (capability) {
    case GL_DEPTH_BOUNDS_TEST_EXT:
    case GL_DEPTH_TEST: return kTestsDepth;
    case GL_STENCIL_TEST: return kTestsStencil;
    case GL_TEXTURE_1D:
    case GL_TEXTURE_2D:
    case GL_TEXTURE_3D:
    case GL_TEXTURE_CUBE_MAP:
    case GL_TEXTURE_RECTANGLE:
    case GL_FRAGMENT_PROGRAM_ARB:
    case GL_FRAGMENT_SHADER_ATI: return kChoosesTextures;
    default: return 0;
  }
}

uint32_t traits_of(const proto::Parameters& parameters, Effect effect) {
  using enum Effect;
  switch (effect) {
    case kVertex:
    case kEnd:
    case kHarmless:
    case kUseBuffer: return 0;
    case kBegin:
    case kRectangle:
    case kDraw:
    case kPaint:
    case kBitmap: return kDraws;
    case kDrawPixels:
      return parameters["format"] == GL_STENCIL_INDEX || parameters["format"] == GL_DEPTH_STENCIL ? kIsOpaque
                                                                                                  : kDraws;
    case kEnable: return kChangesState | traits_of_capability(parameters["cap"] + parameters["target"]);
    case kChooseTextures: return kChangesState | kChoosesTextures;
    case kListBase: return kSetsListBase;
    case kTextureParameter: return parameters["pname"] == GL_GENERATE_MIPMAP ? kMisleads : kChangesState;
    case kCopyPixels:
    case kDispatch:
    case kAccumulate:
    case kBlit:
    case kCopyToPart:
    case kCopyToTexture:
    case kCopyImage:
    case kMakeMipmaps:
    case kChooseBuffers: return kIsOpaque;
    case kBeginQuery:
    case kEndQuery:
    case kBeginCondition:
    case kEndCondition:
    case kBeginFeedback:
    case kEndFeedback:
    case kChooseStencilFace: return kMisleads;
    default: return kChangesState;
  }
}

}  // namespace

bool ShapeCheck::add(uint16_t opcode, Effect effect) {
  constexpr size_t kLongestShape = 32;
  if (++commands_ > kLongestShape) return false;
  if (effect == Effect::kBegin || effect == Effect::kEnd) return true;
  if (effect != Effect::kVertex && effect != Effect::kRectangle) return false;
  const std::string_view name = proto::find_command(opcode)->name;
  // Generic attribute 0 is a vertex too.
  if (name.starts_with("VertexAttrib")) return false;
  if (effect == Effect::kRectangle || name.starts_with("Vertex")) return has_vertex_ = true;
  if (!has_vertex_) set_first_.insert(opcode);
  return set_first_.contains(opcode);
}

void ListBuilder::add(const proto::Command& command, Effect effect) {
  const proto::Parameters parameters(command);
  uint32_t& traits = summary_.traits;
  if (!shape_.add(command.opcode, effect)) traits |= kIsNoShape;
  if (effect == Effect::kClear) {
    const std::optional<int64_t> mask = parameters.find("mask");
    summary_.cleared |= mask.value_or(0);
    constexpr int64_t kBuffers =
        GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT | GL_STENCIL_BUFFER_BIT | GL_ACCUM_BUFFER_BIT;
    if (!summary_.has(kChangesState | kDraws) && mask && (*mask & ~kBuffers) == 0)
      summary_.cleared_first |= *mask;
    if (!mask) traits |= kIsOpaque;
    return;
  }
  traits |= traits_of(parameters, effect);
  if (effect == Effect::kBegin || effect == Effect::kEnd) {
    if (std::exchange(has_begun_, effect == Effect::kBegin) == (effect == Effect::kBegin)) traits |= kMisleads;
  } else if (effect == Effect::kCall) {
    parameters.find("list") ? void(summary_.callees.insert(parameters["list"])) : void(traits |= kCallsAnyList);
  } else if (effect == Effect::kBindTexture) {
    parameters.find("texture") ? void(summary_.textures.insert(parameters["texture"]))
                               : void(traits |= kIsOpaque);
  } else if (effect == Effect::kPush || effect == Effect::kPop) {
    // It would bring back state from before the list.
    if ((pushes_ += effect == Effect::kPush ? 1 : -1) < 0) traits |= kIsOpaque;
  }
}

ListSummary ListBuilder::finish() {
  if (has_begun_) summary_.traits |= kMisleads;
  return std::move(summary_);
}

void ListSummaries::define(GLuint name, ListSummary summary) {
  own_[name] = std::move(summary);
  whole_.clear();
}

void ListSummaries::erase(GLuint first, int64_t count) {
  for (auto at = own_.lower_bound(first); at != own_.end() && at->first - first < count;) at = own_.erase(at);
  whole_.clear();
}

ListSummary ListSummaries::join(std::vector<GLuint> names) const {
  ListSummary all;
  for (std::set<GLuint> seen; !names.empty();) {
    const auto found = own_.find(names.back());
    names.pop_back();
    if (found == own_.end() || !seen.insert(found->first).second) continue;
    const ListSummary& list = found->second;
    if (list.has(kCallsAnyList | kSetsListBase) && !all.has(kCallsAnyList | kSetsListBase)) {
      for (const auto& [name, other] : own_) names.push_back(name);
    }
    all.traits |= list.traits;
    all.cleared |= list.cleared;
    all.textures.insert(list.textures.begin(), list.textures.end());
    names.insert(names.end(), list.callees.begin(), list.callees.end());
  }
  return all;
}

const ListSummary& ListSummaries::of(GLuint name) {
  static const ListSummary kEmpty;
  const auto own = own_.find(name);
  if (own == own_.end()) return kEmpty;
  const auto [whole, is_new] = whole_.try_emplace(name);
  if (!is_new) return whole->second;
  whole->second = join({name});
  whole->second.cleared_first = own->second.cleared_first;
  return whole->second;
}

ListSummary ListSummaries::of_all() {
  std::vector<GLuint> names;
  for (const auto& [name, list] : own_) names.push_back(name);
  return of(names);
}

ListSummary ListSummaries::of(const std::vector<GLuint>& names) {
  ListSummary all = join(names);
  all.traits |= kIsNoShape;
  return all;
}

}  // namespace glrelay::render
