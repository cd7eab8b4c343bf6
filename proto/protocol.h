// The numbers that both ends of a session agree on.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>

namespace glrelay::proto {

inline constexpr uint32_t kVersion = 1;
inline constexpr const char* kSessionMethod = "/glrelay.v1.Relay/Session";
inline constexpr const char* kStatusMethod = "/glrelay.v1.Relay/Status";
inline constexpr const char* kLeaveMethod = "/glrelay.v1.Relay/Leave";
inline constexpr const char* kSkipFeature = "skip";
inline constexpr const char* kPredictFeature = "predict";
inline constexpr const char* kZstdFeature = "zstd";
inline constexpr const char* kRefuseFeature = "refuse";
inline constexpr const char* kImagesFeature = "images";
inline constexpr const char* kPlanFeature = "plan";
inline constexpr const char* kVideoFeature = "video";
inline constexpr const char* kPixmapsFeature = "pixmaps";
inline constexpr const char* kScaleFeature = "scale";
inline constexpr const char* kDeltasFeature = "deltas";
inline constexpr const char* kPackFeature = "pack";
inline constexpr const char* kAheadFeature = "ahead";
inline constexpr const char* kColorsFeature = "colors";
inline constexpr const char* kFeatures[] = {kSkipFeature,   kPredictFeature, kZstdFeature,  kRefuseFeature,
                                            kImagesFeature, kPlanFeature,    kVideoFeature, kPixmapsFeature,
                                            kScaleFeature,  kDeltasFeature,  kPackFeature,  kAheadFeature,
                                            kColorsFeature};
// These change what a server does, so a client asks for them only when it needs them.
inline constexpr const char* kEffectsFeature = "effects";
inline constexpr const char* kUndrawnFeature = "undrawn";
inline constexpr const char* kDrainFeature = "drain";
inline constexpr const char* kReadsFeature = "reads";
inline constexpr const char* kMemoryFeature = "memory";
inline constexpr const char* kFaultsFeature = "faults";
inline constexpr const char* kModes[] = {kEffectsFeature, kUndrawnFeature, kDrainFeature,
                                         kReadsFeature,   kMemoryFeature,  kFaultsFeature};

// For a Hello or a Welcome.
template <class Message>
bool has_feature(const Message& message, std::string_view name) {
  for (const std::string_view feature : message.features()) {
    if (feature == name) return true;
  }
  return false;
}

// Commands, replies and frames travel in pieces of about this size, well under gRPC's default limit.
inline constexpr size_t kChunkBytes = size_t{1} << 20;
inline constexpr size_t kMaxMessageBytes = size_t{4} << 20;

// A shorter reply is neither packed nor lent.
inline constexpr size_t kLargeReplyBytes = size_t{16} << 10;
// Only the start of a reply may be packed, so that a few bytes from a server cannot take all of a client's
// memory.
inline constexpr size_t kMaxPackedReplyBytes = size_t{1} << 30;

// SwapBuffers.byte_budget is what the link should carry in this many seconds.
inline constexpr double kFrameTime = 0.016;

inline constexpr uint32_t kMaxSurfaceSize = 16384;

}  // namespace glrelay::proto
