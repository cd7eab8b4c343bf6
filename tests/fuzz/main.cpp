// glrelay-fuzz: runs, prints and converts the fuzzer's inputs. When built for libFuzzer, it also is the fuzzer.
#include <fstream>
#include <iostream>

#include "os/printable.h"
#include "recording/printer/session_printer.h"
#include "recording/writer.h"
#include "tests/fuzz/client/hostile.h"
#include "tests/fuzz/mutation/mutators.h"
#include "tests/fuzz/seeds.h"
#include "tests/fuzz/targets/inputs.h"

extern "C" {
[[gnu::weak]] int LLVMFuzzerRunDriver(int* argc, char*** argv, int (*test)(const uint8_t* data, size_t size));
[[gnu::weak]] size_t LLVMFuzzerMutate(uint8_t* data, size_t size, size_t room);
}

namespace glrelay::fuzz {
namespace {

constexpr const char* kUsage = R"(usage: glrelay-fuzz --target=TARGET [LIBFUZZER FLAGS] CORPUS...
       glrelay-fuzz replay TARGET INPUT...
       glrelay-fuzz print TARGET INPUT
       glrelay-fuzz record TARGET INPUT OUT.glr
       glrelay-fuzz seeds FOLDER RECORDING...
       glrelay-fuzz hostile STEP|list
TARGET is decoder, mesa, analysis, envelope, client, cache, answers, frames, replies or recording.
)";

constexpr render::PixelFormat kFormat{8, 24, 8};

std::string target;

bool takes_batches() { return target == "decoder" || target == "mesa" || target == "analysis"; }

void run(const std::string& input) {
  if (target == "decoder") return run_decoder(input);
  if (target == "mesa") return run_on_driver(input);
  if (target == "analysis") return run_analysis(input);
  if (target == "envelope") return void(run_session(checking_backend(), split(input)));
  if (target == "client") return run_client(input);
  if (target == "cache") return run_cache(input);
  if (target == "answers") return run_answers(input);
  if (target == "frames") return run_frames(input);
  if (target == "replies") return run_replies(input);
  if (target == "recording") return read_recording(input, [](const std::string& /*line*/) {});
  throw std::invalid_argument(kUsage);
}

Messages messages_of(const std::string& input) {
  if (!takes_batches() && target != "envelope")
    throw std::invalid_argument("only the server's inputs are sessions\n");
  return takes_batches() ? session_of_batch(input, 0) : split(input);
}

void print(const std::string& input) {
  const auto print_line = [](const std::string& line) { std::cout << line << std::endl; };
  if (target == "recording") return read_recording(input, print_line);
  if (target == "client") return void(std::ranges::for_each(describe_client_steps(input), print_line));
  if (target == "frames") return void(std::ranges::for_each(describe_frames(input), print_line));
  if (target == "replies") return void(std::ranges::for_each(describe_replies(input), print_line));
  if (target == "answers") return void(std::ranges::for_each(compare_answers(input), print_line));
  if (target == "cache") return print_line(os::printable(input, input.size()));
  recording::SessionPrinter printer(false, print_line);
  for (const v1::ClientMessage& message : messages_of(input)) printer.message(message);
}

void be_hostile(const std::string& name) {
  for (const Step& step : client_steps()) {
    if (name == "list") std::cout << step.name << "\n";
    if (name == step.name) return void(std::cout << tell_every_lie(step) << " lies\n");
  }
  if (name != "list") throw std::invalid_argument(kUsage);
}

void record(const std::string& input, const std::string& path) {
  const auto writer = std::make_unique<recording::RecordingWriter>(recording::claim_recording_file(path, 0));
  v1::ServerMessage welcome;
  v1::PixelFormat& format = *welcome.mutable_welcome()->add_formats();
  format.set_alpha_bits(kFormat.alpha_bits);
  format.set_depth_bits(kFormat.depth_bits);
  format.set_stencil_bits(kFormat.stencil_bits);
  writer->add(welcome);
  for (const v1::ClientMessage& message : messages_of(input)) writer->add(message);
  writer->finish();
}

std::string contents(const std::string& path) {
  std::ifstream file(path, std::ios::binary);
  if (!file) throw std::runtime_error("cannot read " + path);
  return {std::istreambuf_iterator<char>(file), {}};
}

void mutate_bytes(std::string& bytes, size_t growth, Dice& /*dice*/) {
  const size_t size = bytes.size();
  bytes.resize(size + growth);
  if (!bytes.empty())
    bytes.resize(LLVMFuzzerMutate(reinterpret_cast<uint8_t*>(bytes.data()), size, bytes.size()));
}

size_t mutate(std::string input, const std::string& other, uint8_t* out, size_t room, unsigned seed) {
  Dice dice(seed);
  dice.change_bytes = mutate_bytes;
  // The targets on the checking back end also find out what large counts and broken rules do.
  dice.is_thrifty = target == "mesa" || !dice.one_in(8);
  dice.keeps_rules = target == "mesa" || (target == "analysis" && !dice.one_in(4));
  if (takes_batches()) {
    input.resize(std::max(input.size(), kBatchHeader));
    if (dice.one_in(100)) input[dice.below(2)] = static_cast<char>(dice.below(3));
    // Mesa takes long over an input, so each tries more at once.
    for (int changes = target == "mesa" ? 4 : 1; changes > 0; --changes)
      input.replace(kBatchHeader, input.npos,
                    mutate_commands(input.substr(kBatchHeader),
                                    other.substr(std::min(other.size(), kBatchHeader)), dice));
  } else if (target == "envelope") {
    input = mutate_messages(input, other, dice);
  } else if (target == "frames") {
    input = mutate_frames(input, other, dice);
  } else if (target == "replies") {
    input = mutate_replies(input, other, dice);
  } else if (!other.empty()) {
    input.insert(dice.below(input.size() / 8 + 1) * 8, other, dice.below(other.size() / 8) * 8,
                 8 * dice.below(16));
  } else {
    mutate_bytes(input, 32, dice);
  }
  return input.copy(reinterpret_cast<char*>(out), room);
}

int dispatch(int argc, char** argv) {
  const std::vector<std::string> arguments(argv + 1, argv + argc);
  const std::string command = argc > 1 ? arguments[0] : "";
  if (command.starts_with("--target=")) {
    if (LLVMFuzzerRunDriver == nullptr) throw std::runtime_error("this build has no libFuzzer; use ./dev fuzz");
    target = command.substr(command.find('=') + 1);
    return LLVMFuzzerRunDriver(&argc, &argv, [](const uint8_t* data, size_t size) {
      return run({data, data + size}), 0;
    });
  }
  if (command == "hostile" && argc == 3) return be_hostile(arguments[1]), 0;
  if (argc < 4) throw std::invalid_argument(kUsage);
  target = arguments[1];
  const std::vector<std::string> files(arguments.begin() + 2, arguments.end());
  if (command == "replay") {
    for (const std::string& file : files) run(contents(file));
  } else if (command == "print") {
    print(contents(files[0]));
  } else if (command == "record" && files.size() == 2) {
    record(contents(files[0]), files[1]);
  } else if (command == "seeds") {
    write_seeds(files, arguments[1]);
  } else {
    throw std::invalid_argument(kUsage);
  }
  return 0;
}

}  // namespace

}  // namespace glrelay::fuzz

extern "C" [[gnu::visibility("default")]] size_t LLVMFuzzerCustomMutator(uint8_t* data, size_t size,
                                                                         size_t room, unsigned seed) {
  return glrelay::fuzz::mutate({data, data + size}, "", data, room, seed);
}

extern "C" [[gnu::visibility("default")]] size_t LLVMFuzzerCustomCrossOver(const uint8_t* data, size_t size,
                                                                           const uint8_t* other,
                                                                           size_t other_size, uint8_t* out,
                                                                           size_t room, unsigned seed) {
  return glrelay::fuzz::mutate({data, data + size}, {other, other + other_size}, out, room, seed);
}

int main(int argc, char** argv) {
  try {
    return glrelay::fuzz::dispatch(argc, argv);
  } catch (const std::invalid_argument& error) {
    std::cerr << error.what();
    return 2;
  } catch (const std::runtime_error& error) {
    std::cerr << "glrelay-fuzz: " << error.what() << "\n";
    return 1;
  }
}
