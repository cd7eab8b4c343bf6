#include "render_core/backends/format_trials.h"

#include <algorithm>

#include "render_core/backends/driver_integer.h"
#include "render_core/backends/supplied_surfaces.h"

namespace glrelay::render {
namespace {

constexpr uint32_t kSide = 4;
constexpr uint32_t kUsualSamples = 4;

PixelFormat plain_twin(PixelFormat format) {
  format.samples = 0;
  format.srgb = false;
  return format;
}

// What the driver lists, and then the twins that it does not.
std::vector<PixelFormat> candidates(const BackendTraits& driver) {
  std::vector<PixelFormat> all = driver.formats;
  if (!driver.has_free_contexts) return all;
  const bool lists_samples = std::ranges::any_of(all, &PixelFormat::samples);
  for (PixelFormat format : driver.formats) {
    for (const uint32_t samples : {format.samples, lists_samples ? format.samples : kUsualSamples}) {
      for (const bool srgb : {false, true}) {
        format.samples = samples;
        format.srgb = srgb;
        if (std::ranges::count(all, format) == 0) all.push_back(format);
      }
    }
  }
  return all;
}

bool is_near(uint32_t pixel, uint32_t expected) {
  return std::ranges::all_of(std::array{0, 8, 16, 24}, [&](int shift) {
    return std::abs(static_cast<int>(pixel >> shift & 255) - static_cast<int>(expected >> shift & 255)) <= 2;
  });
}

class Trials {
 public:
  Trials(SupplyingBackend& backend, std::vector<PixelFormat> claimed)
      : backend_(backend), claimed_(std::move(claimed)) {}

  bool is_claimed(const PixelFormat& format) const { return std::ranges::count(claimed_, format) != 0; }

  bool can_supply(const PixelFormat& format) const {
    const PixelFormat plain = plain_twin(format);
    return backend_.traits().has_free_contexts && plain != format &&
           std::ranges::count(backend_.traits().formats, plain) != 0;
  }

  // Leaves the format with the first way that works, if any does: the driver's own surfaces, or renderbuffers.
  bool settle(uint32_t number) {
    const PixelFormat format = backend_.traits().formats[number];
    return (is_claimed(format) && passes(number, format)) ||
           (can_supply(format) && passes(number, plain_twin(format)));
  }

  // Of the last trial that failed.
  std::string failure;

 private:
  bool passes(uint32_t number, const PixelFormat& base) {
    backend_.set_base(number, std::ranges::find(claimed_, base) - claimed_.begin());
    const PixelFormat format = backend_.traits().formats[number];
    std::unique_ptr<NativeSurface> surface;
    bool passed = true;
    try {
      if (!context_ || !backend_.traits().has_free_contexts)
        context_ = backend_.create_context({number}, nullptr);
      surface = backend_.create_surface(number, kSide, kSide);
      backend_.make_current(context_.get(), surface.get(), surface.get());
      if (number == 0) find_color_names(*surface, format);
      check(*surface, format);
    } catch (const BackendError& error) {
      failure = error.what();
      passed = false;
    }
    backend_.make_current(nullptr, nullptr, nullptr);
    return passed;
  }

  // Each colour differs from the last, so that pixels that stay as they were do not pass.
  bool shows_a_clear(NativeSurface& surface, const PixelFormat& format) {
    const bool turn = (++clears_ & 1) != 0;
    if (format.srgb) gl.Enable(GL_FRAMEBUFFER_SRGB);
    gl.ClearColor(0.5F, turn ? 1 : 0, turn ? 0 : 1, 0.25F);
    gl.Clear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT | GL_STENCIL_BUFFER_BIT);
    if (format.srgb) gl.Disable(GL_FRAMEBUFFER_SRGB);
    const bool had_error = gl.GetError() != GL_NO_ERROR;
    pixels::Picture picture(kSide, kSide);
    backend_.read_pixels(surface, picture.writable());
    const uint32_t expected = (format.alpha_bits != 0 ? 0x40000000 : 0xFF000000) |
                              (format.srgb ? 0xBC0000 : 0x800000) | (turn ? 0xFF00 : 0xFF);
    return !had_error &&
           std::ranges::all_of(picture.pixels, [&](uint32_t pixel) { return is_near(pixel, expected); });
  }

  void find_color_names(NativeSurface& surface, const PixelFormat& format) {
    for (const ColorNames names : {ColorNames::kAny, ColorNames::kBack, ColorNames::kFront}) {
      const auto works = [&](GLenum token) {
        gl.DrawBuffer(GL_NONE);
        gl.DrawBuffer(driver_token(names, token, false));
        gl.ReadBuffer(driver_token(names, token, true));
        return shows_a_clear(surface, format);
      };
      if (works(GL_FRONT_AND_BACK) && works(GL_FRONT) && works(GL_BACK)) return backend_.set_color_names(names);
    }
    throw BackendError("what is drawn does not show");
  }

  void check(NativeSurface& surface, const PixelFormat& format) {
    const GLuint stand_in = context_->stand_ins.draw;
    if (context_->stand_ins.owned[0] != 0) gl.BindFramebuffer(GL_FRAMEBUFFER, stand_in);
    gl.DrawBuffer(
        driver_token(stand_in != 0 ? ColorNames::kAttachments : backend_.traits().color_names, GL_BACK, false));
    for (const auto& [pname, wanted] : {std::pair<GLenum, uint32_t>{GL_SAMPLES, format.samples},
                                        {GL_DEPTH_BITS, format.depth_bits},
                                        {GL_STENCIL_BITS, format.stencil_bits}}) {
      if (static_cast<uint32_t>(driver_integer(pname)) < wanted)
        throw BackendError("a surface has less than its format promises");
    }
    if (!shows_a_clear(surface, format)) throw BackendError("what is drawn does not show");
  }

  SupplyingBackend& backend_;
  std::vector<PixelFormat> claimed_;
  std::unique_ptr<NativeContext> context_;
  uint32_t clears_ = 0;
};

}  // namespace

std::unique_ptr<Backend> try_formats(std::unique_ptr<Backend> driver) {
  const BackendTraits claimed = driver->traits();
  auto backend = std::make_unique<SupplyingBackend>(std::move(driver));
  Trials trials(*backend, claimed.formats);
  for (const PixelFormat& format : candidates(claimed)) {
    const uint32_t number = backend->add_format(format);
    if (format.samples != 0 && claimed.driver.has(kMultisamplesSlowly) && trials.is_claimed(format) &&
        trials.can_supply(format)) {
      backend->defer(number, [&owner = *backend, formats = claimed.formats, number] {
        if (Trials later(owner, formats); !later.settle(number)) throw BackendError(later.failure);
      });
    } else if (!trials.settle(number)) {
      backend->remove_last_format();
      if (trials.is_claimed(format)) backend->note_failed(format);
    }
  }
  if (backend->traits().formats.empty())
    throw BackendError("no pixel format passes its trial: " + trials.failure);
  if (std::ranges::none_of(claimed.formats, &PixelFormat::accum_bits)) backend->add_accumulating_formats();
  return backend;
}

}  // namespace glrelay::render
