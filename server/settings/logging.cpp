#include "server/settings/logging.h"

#include <spdlog/pattern_formatter.h>
#include <spdlog/sinks/stdout_sinks.h>
#include <spdlog/spdlog.h>

#include <nlohmann/json.hpp>

namespace glrelay::server {
namespace {

class QuotedMessage final : public spdlog::custom_flag_formatter {
 public:
  void format(const spdlog::details::log_msg& entry, const std::tm& /*time*/,
              spdlog::memory_buf_t& out) override {
    const nlohmann::json text = std::string(entry.payload.begin(), entry.payload.end());
    out.append(text.dump(-1, ' ', true, nlohmann::json::error_handler_t::replace));
  }

  std::unique_ptr<custom_flag_formatter> clone() const override { return std::make_unique<QuotedMessage>(); }
};

}  // namespace

void start_log(const Settings& settings) {
  spdlog::set_default_logger(spdlog::stderr_logger_mt("glrelay"));
  spdlog::set_level(settings.is_private ? spdlog::level::warn : spdlog::level::info);
  if (!settings.json_log)
    return spdlog::set_pattern(settings.is_private ? "glrelay: %v" : "%Y-%m-%dT%H:%M:%S.%e %l %v");
  auto json = std::make_unique<spdlog::pattern_formatter>(spdlog::pattern_time_type::utc);
  json->add_flag<QuotedMessage>('*').set_pattern(R"({"time":"%Y-%m-%dT%T.%eZ","level":"%l","message":%*})");
  spdlog::set_formatter(std::move(json));
}

}  // namespace glrelay::server
