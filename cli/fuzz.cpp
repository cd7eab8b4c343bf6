#include "cli/fuzz.h"

#include <csignal>
#include <random>

#include "cli/flags/output_folder.h"
#include "fuzzing/findings.h"
#include "os/clock.h"
#include "proto/content_hash.h"

namespace glrelay::cli {
namespace {

using fuzz::Finding;
using fuzz::Verdict;

constexpr int kFoundStatus = 3;
constexpr uint32_t kUsualSeconds = 60;
constexpr double kReducingSeconds = 15;

// The first ends the search, and the second the reducing.
volatile std::sig_atomic_t interruptions = 0;

// One line that is written over on a terminal, and a line now and then anywhere else.
class Progress {
 public:
  Progress() = default;
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;
  ~Progress() {
    if (is_terminal_) std::fputs("\r\033[K", stderr);
  }

  double seconds() const { return os::now() - started_; }
  void show(const std::string& text) {
    if (seconds() < shown_at_ + (is_terminal_ ? 0.1 : 10)) return;
    shown_at_ = seconds();
    std::fprintf(stderr, is_terminal_ ? "\r\033[K%.0f s: %s" : "glrelay: %.0f s: %s\n", shown_at_,
                 text.c_str());
  }

 private:
  const bool is_terminal_ = isatty(STDERR_FILENO) != 0;
  const double started_ = os::now();
  double shown_at_ = 0;
};

std::string counted(uint64_t count, const char* thing) {
  return std::to_string(count) + " " + thing + (count != 1 ? "s" : "");
}

// The name depends on the cause and on the commands, so a later run overwrites no other finding.
std::string file_name(const Finding& finding) {
  constexpr std::array kKinds = {"crash", "hang", "bystander", "difference"};
  std::string all = finding.verdict.what;
  for (const fuzz::Stretch& stretch : finding.trial)
    all += stretch.context.SerializeAsString() + fuzz::join_calls(stretch.calls);
  std::array<char, 16> hash{};
  std::snprintf(hash.data(), hash.size(), "-%08x.glr",
                static_cast<uint32_t>(proto::content_hash(all.data(), all.size()).low));
  const std::string& where = finding.verdict.where;
  return kKinds.at(finding.verdict.kind - Verdict::kCrash) + (where.starts_with("gl") ? "-" + where : "") +
         hash.data();
}

void report(const Finding& finding, const std::string& folder) {
  const std::string path = std::filesystem::path(folder) / file_name(finding);
  fuzz::save(finding.trial, path);
  const Verdict& verdict = finding.verdict;
  std::printf("%s\n  %s%s\n  seen %s; %s%s\n", os::printable(path).c_str(),
              verdict.where.empty() ? "" : ("at " + verdict.where + ", ").c_str(),
              (verdict.what + (verdict.values.empty() ? "" : ": " + verdict.values)).c_str(),
              counted(finding.count, "time").c_str(),
              counted(fuzz::count_calls(finding.trial), "command").c_str(),
              finding.repeats ? "" : ", which have not been seen to do it again");
}

std::vector<fuzz::Seed> seeds_of(const FuzzOptions& options) {
  if (options.recordings.empty()) return fuzz::built_in_seeds();
  std::vector<fuzz::Seed> seeds;
  for (const std::string& path : options.recordings)
    std::ranges::move(fuzz::recorded_seeds(path), std::back_inserter(seeds));
  return seeds;
}

fuzz::SearchResult search(fuzz::Judge& judge, const FuzzOptions& options, std::span<const fuzz::Seed> seeds,
                          uint64_t seed) {
  const double seconds = options.seconds.value_or(options.inputs != UINT64_MAX ? UINT32_MAX : kUsualSeconds);
  Progress progress;
  return fuzz::search(judge, seeds, seed, [&](const fuzz::SearchResult& now) {
    progress.show(std::to_string(now.inputs) + " sent, " + counted(now.suspects.size(), "suspect"));
    return interruptions == 0 && now.inputs < options.inputs && progress.seconds() < seconds;
  });
}

std::vector<Finding> sort_out(fuzz::Judge& judge, std::vector<fuzz::Suspect> suspects) {
  Progress progress;
  return fuzz::sort_out(judge, std::move(suspects), kReducingSeconds, [&, before = interruptions](size_t left) {
    progress.show("reducing, with " + counted(left, "suspect") + " left");
    return interruptions == before;
  });
}

}  // namespace

int fuzz_server(const FuzzOptions& options) {
  const std::vector<fuzz::Seed> seeds = seeds_of(options);
  std::vector<client::Endpoint> servers = {{options.server.address, options.server.credentials}};
  if (!options.against.empty()) servers.emplace_back(options.against, options.server.credentials);
  prepare_folder(options.out, "findings");
  for (const int signal : {SIGINT, SIGTERM})
    std::signal(signal, [](int /*signal*/) { interruptions = interruptions + 1; });

  const uint64_t seed = options.seed.value_or(std::random_device()());
  fuzz::Judge judge(std::move(servers), options.patience);
  fuzz::SearchResult result = search(judge, options, seeds, seed);
  if (result.inputs == 0 && result.suspects.empty() && !result.obstacle.empty())
    throw std::runtime_error(result.obstacle);
  std::printf("%lu inputs with seed %lu; the server rejected %lu\n", result.inputs, seed, result.rejected);
  std::fflush(stdout);
  const std::vector<Finding> findings = sort_out(judge, std::move(result.suspects));
  for (const Finding& finding : findings) report(finding, options.out);
  std::printf("%s\n", findings.empty() ? "no findings" : counted(findings.size(), "finding").c_str());
  if (!result.obstacle.empty())
    std::fprintf(stderr, "glrelay: the search has ended early: %s\n", result.obstacle.c_str());
  return !findings.empty() ? kFoundStatus : result.obstacle.empty() ? 0 : 1;
}

}  // namespace glrelay::cli
