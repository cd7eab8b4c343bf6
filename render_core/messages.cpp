#include "render_core/messages.h"

#include "os/printable.h"

namespace glrelay::render {

ContextRequest read_request(const v1::CreateContext& create) {
  if (v1::Api_Name(create.api()).empty() || create.major() > 99 || create.minor() > 99)
    throw BackendError("no such API or version exists");
  return {create.format(),
          static_cast<Api>(create.api()),
          std::max(1, static_cast<int>(create.major())),
          static_cast<int>(create.minor()),
          create.debug(),
          create.forward_compatible(),
          create.robust_access(),
          create.lose_on_reset(),
          create.no_error(),
          create.no_flush_on_release()};
}

void write_description(const ContextDescription& about, v1::ContextInfo& info) {
  info.set_api(static_cast<v1::Api>(about.api));
  info.set_vendor(about.vendor);
  info.set_renderer(about.renderer);
  info.set_version(about.version);
  for (const std::string& name : about.extensions) info.add_extensions(name);
  for (const GLenum name : about.known_state) info.add_known_state(name);
  for (const auto& [name, value] : about.constants) (*info.mutable_constants())[name] = value;
  info.set_vertex_attribs(about.vertex_attribs);
  info.set_texture_coords(about.texture_coords);
}

void write_format(const PixelFormat& format, v1::PixelFormat& out) {
  out.set_alpha_bits(format.alpha_bits);
  out.set_depth_bits(format.depth_bits);
  out.set_stencil_bits(format.stencil_bits);
  out.set_accum_bits(format.accum_bits);
  out.set_samples(format.samples);
  out.set_srgb(format.srgb);
}

v1::Driver describe_driver(const BackendTraits& traits) {
  v1::Driver out;
  out.set_backend(traits.name);
  out.set_vendor(os::printable(traits.driver.vendor));
  out.set_renderer(os::printable(traits.driver.renderer));
  out.set_version(os::printable(traits.driver.version));
  for (const std::string& gpu : traits.driver.gpus) out.add_gpus(os::printable(gpu));
  out.set_gpu(traits.driver.gpu);
  for (const PixelFormat& format : traits.supplied_formats) write_format(format, *out.add_supplied_formats());
  for (const PixelFormat& format : traits.failed_formats) write_format(format, *out.add_failed_formats());
  return out;
}

pixels::CodecPolicy read_policy(const v1::Hello& hello) {
  return {.knows_video = proto::has_feature(hello, proto::kVideoFeature),
          .knows_deltas = proto::has_feature(hello, proto::kDeltasFeature),
          .may_scale = proto::has_feature(hello, proto::kScaleFeature)};
}

pixels::CodecPolicy read_policy(const v1::SwapBuffers& swap, pixels::CodecPolicy allowed) {
  return {.budget = std::min<uint64_t>(swap.byte_budget(), UINT32_MAX),
          .always_jpeg = swap.always_jpeg(),
          .always_video = swap.always_video(),
          .fast_link = swap.fast_link(),
          .keeps_alpha = swap.keeps_alpha(),
          .knows_video = allowed.knows_video,
          .lacks_decoder = swap.lacks_decoder(),
          .knows_deltas = allowed.knows_deltas,
          .may_scale = allowed.may_scale && !swap.always_jpeg() && !swap.always_video(),
          .unpacking_time = 1e-6 * swap.unpacking_time()};
}

}  // namespace glrelay::render
