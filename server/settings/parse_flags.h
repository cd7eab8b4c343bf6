// Runs a CLI11 parser the way that all of glrelay's commands do: an error is one line, and exit status 2.
#pragma once

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>

#include "os/printable.h"
#include "proto/address.h"
#include "server/settings/units.h"

namespace glrelay::server {

inline const CLI::Validator kIsAddress(
    [](const std::string& text) -> std::string {
      try {
        proto::Address::parse(text);
        return "";
      } catch (const std::invalid_argument& error) {
        return error.what();
      }
    },
    "");

inline const CLI::Validator kIsDevice(
    [](const std::string& text) {
      const bool is_number =
          !text.empty() && text.size() <= 2 && text.find_first_not_of("0123456789") == std::string::npos;
      return is_number || text == "auto" || text == "software" || text == "all"
                 ? ""
                 : "give a GPU's number from 0, software, all or auto";
    },
    "");

inline CLI::Option* add_size(CLI::App& app, const char* name, uint64_t& value, uint64_t least, uint64_t most,
                             const char* help) {
  const CLI::Validator in_range(
      [=](const std::string& text) {
        const uint64_t bytes = std::strtoull(text.c_str(), nullptr, 10);
        return bytes >= least && bytes <= most
                   ? ""
                   : "give a size from " + size_text(least) + " to " + size_text(most) + ", with its unit";
      },
      "");
  return app.add_option(name, value, help)
      ->type_name("SIZE")
      ->transform(CLI::AsSizeValue(false).description(""))
      ->check(in_range)
      ->default_str(size_text(value));
}

inline void parse_flags(CLI::App& app, int argc, char** argv) {
  try {
    app.parse(argc, argv);
  } catch (const CLI::Success& done) {
    std::exit(app.exit(done));
  } catch (const CLI::ParseError& error) {
    std::string command = app.get_name();
    for (const CLI::App* chosen : app.get_subcommands()) command += " " + chosen->get_name();
    std::cerr << "glrelay: " << os::printable(error.what()) << "; see \"" << command << " --help\"\n";
    std::exit(2);
  }
}

}  // namespace glrelay::server
