// Mutates a session's messages: their order, their ids and sizes, and the way in which batches are cut and
// packed.
#include <lz4.h>

#include "proto/wire/writer.h"
#include "tests/fuzz/mutation/mutators.h"
#include "tests/fuzz/targets/inputs.h"

namespace glrelay::fuzz {
namespace {

void fill_context(v1::CreateContext& create, Dice& dice) {
  create.set_context(dice.below(4));
  create.set_share(dice.one_in(2) ? 0 : dice.below(4));
  create.set_format(dice.below(3));
  create.set_api(static_cast<v1::Api>(dice.below(4)));
  create.set_major(dice.number());
  create.set_debug(dice.one_in(2));
}

v1::ClientMessage make_message(Dice& dice) {
  v1::ClientMessage message;
  const auto id = [&] { return static_cast<uint32_t>(dice.one_in(2) ? 1 + dice.below(2) : dice.below(5)); };
  const auto fill_size = [&](auto& surface) {
    surface.set_surface(id());
    surface.set_width(dice.number());
    surface.set_height(dice.number());
  };
  switch (dice.below(13)) {
    case 0: fill_context(*message.mutable_create_context(), dice); break;
    case 1: message.mutable_destroy_context()->set_context(id()); break;
    case 2:
      fill_size(*message.mutable_create_surface());
      message.mutable_create_surface()->set_double_buffered(dice.one_in(2));
      message.mutable_create_surface()->set_offscreen(dice.one_in(4));
      break;
    case 3: fill_size(*message.mutable_resize_surface()); break;
    case 4: message.mutable_destroy_surface()->set_surface(id()); break;
    case 5:
      message.mutable_bind()->set_context(id());
      message.mutable_bind()->set_draw(id());
      message.mutable_bind()->set_read(id());
      break;
    case 6:
    case 7:
      message.mutable_swap_buffers()->set_surface(id());
      message.mutable_swap_buffers()->set_byte_budget(dice.number());
      message.mutable_swap_buffers()->set_always_jpeg(dice.one_in(4));
      message.mutable_swap_buffers()->set_always_video(dice.one_in(4));
      message.mutable_swap_buffers()->set_sample_error(dice.one_in(4));
      message.mutable_swap_buffers()->set_keeps_alpha(dice.one_in(2));
      message.mutable_swap_buffers()->set_fast_link(dice.one_in(2));
      message.mutable_swap_buffers()->set_measure_error(dice.one_in(4));
      break;
    case 8:
      message.mutable_skip_frame()->set_surface(id());
      message.mutable_skip_frame()->set_draws(dice.one_in(2));
      break;
    case 9: message.mutable_ping(); break;
    case 10:
      message.mutable_create_image()->set_image(id());
      message.mutable_create_image()->set_context(id());
      message.mutable_create_image()->set_target(0x30B0 + dice.below(11));  // Around EGL's targets.
      message.mutable_create_image()->set_name(id());
      message.mutable_create_image()->set_level(dice.one_in(2) ? 0 : dice.number());
      message.mutable_create_image()->set_layer(dice.one_in(2) ? 0 : dice.number());
      break;
    default:
      message.mutable_batch()->set_context(id());
      message.mutable_batch()->set_commands(mutate_commands("", "", dice));
  }
  return message;
}

void pack(v1::Batch& batch) {
  const auto size = static_cast<int>(batch.commands().size());
  std::string packed(LZ4_compressBound(size), '\0');
  packed.resize(
      LZ4_compress_default(batch.commands().data(), packed.data(), size, static_cast<int>(packed.size())));
  batch.set_commands(packed);
  batch.set_lz4_size(size);
}

// Turns the batch's first command into the large form, and returns its first piece.
v1::ClientMessage cut_in_two(v1::ClientMessage& message, Dice& dice) {
  proto::Reader header(proto::as_bytes(message.batch().commands()));
  const auto length = header.get<uint16_t>();
  proto::Writer out;
  out.put(uint32_t{length} + 4, uint32_t{header.get<uint16_t>()});
  const std::string whole = std::string(proto::as_text(out.view())) +=
      message.batch().commands().substr(4, std::max(length - 4, 0));
  const size_t cut = 7 + dice.below(whole.size() - 6);
  message.mutable_batch()->set_large(true);
  v1::ClientMessage first = message;
  first.mutable_batch()->set_commands(whole.substr(0, cut));
  message.mutable_batch()->set_commands(whole.substr(cut));
  return first;
}

}  // namespace

std::string mutate_messages(const std::string& messages, const std::string& other, Dice& dice) {
  std::vector<v1::ClientMessage> all = split(messages);
  const auto at = all.begin() + static_cast<ptrdiff_t>(dice.below(all.size() + 1));
  const size_t way = at == all.end() ? 0 : dice.below(10);
  if (way < 3) {
    all.insert(at, make_message(dice));
  } else if (way == 3) {
    all.erase(at);
  } else if (way == 4) {
    const std::vector<v1::ClientMessage> lent = other.empty() ? all : split(other);
    if (!lent.empty()) all.insert(at, dice.pick(lent));
  } else if (way == 5 || at->batch().commands().size() < 4) {
    std::string bytes = at->SerializeAsString();
    dice.change_bytes(bytes, 8, dice);
    if (!at->ParseFromString(bytes)) *at = make_message(dice);
  } else if (way == 6) {
    dice.one_in(2) ? pack(*at->mutable_batch()) : void(all.insert(at, cut_in_two(*at, dice)));
  } else {
    at->mutable_batch()->set_commands(mutate_commands(std::string(at->batch().commands()), "", dice));
  }
  return join(all);
}

}  // namespace glrelay::fuzz
