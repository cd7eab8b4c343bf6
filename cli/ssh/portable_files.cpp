#include "cli/ssh/portable_files.h"

#include <openssl/sha.h>

#include <array>
#include <fstream>
#include <sstream>

#include "cli/flags/progress_bar.h"
#include "cli/flags/version.h"
#include "os/printable.h"
#include "os/process.h"
#include "os/variables.h"

namespace glrelay::cli {
namespace {

constexpr const char* kList = "SHA256SUMS";
constexpr size_t kSentAtOnce = 100'000;

std::string sha256_of(const std::string& bytes) {
  std::array<unsigned char, SHA256_DIGEST_LENGTH> digest{};
  SHA256(reinterpret_cast<const unsigned char*>(bytes.data()), bytes.size(), digest.data());
  std::string text;
  for (const unsigned char byte : digest)
    text += {"0123456789abcdef"[byte >> 4], "0123456789abcdef"[byte & 15]};
  return text;
}

}  // namespace

std::optional<PortableFiles> PortableFiles::find() {
  if (const std::string named = os::variable("GLRELAY_PORTABLE"); !named.empty()) return PortableFiles(named);
  const std::filesystem::path prefix = os::own_program().parent_path().parent_path();
  for (const std::filesystem::path& folder : {prefix, prefix / "share/glrelay/portable"}) {
    if (std::error_code none; exists(folder / "share/glrelay/receive.sh", none)) return PortableFiles(folder);
  }
  return std::nullopt;
}

PortableFiles::PortableFiles(std::filesystem::path folder)
    : folder_(std::move(folder)), list_(text_of(kList)), script_(text_of("share/glrelay/receive.sh")) {}

std::string PortableFiles::text_of(const char* file) const {
  std::ostringstream text;
  if (!(text << std::ifstream(folder_ / file).rdbuf()))
    throw std::runtime_error("cannot read " + os::printable((folder_ / file).string()) +
                             ", which is one of glrelay's portable files");
  return text.str();
}

std::vector<std::string> PortableFiles::command() const {
  return {"sh",
          "-c",
          "eval \"$(head -c " + std::to_string(script_.size()) + ")\"",
          "sh",
          sha256_of(list_),
          text_of("share/glrelay/machine"),
          version_line()};
}

void PortableFiles::send(const os::Descriptor& to, const std::string& host) const {
  std::vector<std::string> tar = {"tar", "-czf", "-", "-C", folder_, "--", kList};
  std::istringstream lines(list_);
  for (std::string hash, file; lines >> hash >> file;) tar.push_back(file);
  std::fprintf(stderr, "glrelay: sending glrelay to %s, which does not have this version yet\n", host.c_str());
  auto [output, its_output] = os::make_pipe();
  const pid_t packer =
      os::spawn({.arguments = tar, .descriptors = {STDIN_FILENO, its_output.get(), STDERR_FILENO}});
  its_output = {};
  std::string archive;
  std::vector<char> piece(kSentAtOnce);
  for (ssize_t size = 0; (size = TEMP_FAILURE_RETRY(read(output.get(), piece.data(), piece.size()))) > 0;)
    archive.append(piece.data(), size);
  if (os::wait_for(packer) != 0) throw std::runtime_error("cannot pack " + os::printable(folder_.string()));
  archive.insert(0, std::to_string(archive.size()) + "\n");
  ProgressBar bar((archive.size() + kSentAtOnce - 1) / kSentAtOnce);
  for (size_t at = 0;
       at < archive.size() && to.write_all(&archive[at], std::min(kSentAtOnce, archive.size() - at));
       at += kSentAtOnce)
    bar.advance();
}

}  // namespace glrelay::cli
