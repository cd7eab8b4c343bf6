#include "cli/compare/answers.h"

#include "recording/printer/answers.h"
#include "recording/printer/session_printer.h"

namespace glrelay::cli {

void AnswerComparison::note(size_t server, proto::Position position, Kind kind, std::string value) {
  const std::lock_guard lock(mutex_);
  const auto entry = open_.try_emplace({position, kind}).first;
  entry->second.at(server) = std::move(value);
  if (entry->second[0] == entry->second[1]) open_.erase(entry);
  reached_.at(server) = std::max(reached_.at(server), position);
}

void AnswerComparison::add(size_t server, const v1::ServerMessage& message) {
  for (const v1::Fault& fault : message.effects().faults())
    note(server, proto::position_of(message.effects().message(), fault.command()), kError,
         recording::error_text(fault.error()));
  if (!message.has_reply()) return;
  std::string& reply = arriving_.at(server) += message.reply().data();
  if (message.reply().more()) return;
  note(server, message.reply().position(), kReply, recording::answer_of(proto::as_bytes(reply)));
  reply.clear();
}

std::optional<CallDifference> AnswerComparison::first_difference(const recording::Recording& recording,
                                                                 bool are_whole) const {
  if (open_.empty()) return std::nullopt;
  std::optional<CallDifference> found;
  recording::SessionPrinter printer(false, nullptr);
  printer.on_command = [&](proto::Position position, const proto::Command& command, const auto& line) {
    for (auto entry = open_.lower_bound({position, kError});
         !found && entry != open_.end() && entry->first.first == position; ++entry) {
      const Pair& given = entry->second;
      if (!are_whole && position > std::ranges::min(reached_) && !(given[0] && given[1])) return;
      if (entry->first.second == kError) {
        found = {line(),
                 {given[0].value_or(recording::error_text(0)), given[1].value_or(recording::error_text(0))}};
      } else if (recording::is_worth_comparing(command)) {
        found = {line(),
                 {recording::answer_text(command, given[0].value_or("")),
                  recording::answer_text(command, given[1].value_or(""))}};
      }
    }
  };
  recording.read([&](const v1::ClientMessage& message) { return printer.message(message), !found; },
                 [](const v1::ServerMessage& /*message*/) {});
  return found;
}

}  // namespace glrelay::cli
