#include "client_lib/answers/rules/prediction.h"

namespace glrelay::client {
namespace {

struct Restart {};

constexpr uint32_t kMaxRestarts = 6;
constexpr uint32_t kMaxListNesting = 16;
constexpr uint32_t kMaxReplayedCalls = 1 << 22;
constexpr uint32_t kReplayMode = 1;
constexpr uint64_t kMaxKeptBytes = 1 << 20;
constexpr size_t kMaxRememberedReply = 1 << 18;

// No binding has a say in which object's slot is set.
bool is_set_by_name_alone(Field field) {
  return field == kExists || (field >= kSource && field <= kLinked) || field == kValidated;
}

}  // namespace

void expect_any_error(ContextModel& model) {
  const std::lock_guard lock(model.shared->mutex);
  if (model.call != nullptr) return model.call->cast_doubt();
  model.claims->doubt().is_single = false;
}

void Prediction::leave_unforeseen() {
  const std::lock_guard lock(model.shared->mutex);
  join_doubt();
}

void Prediction::start() {
  turn_.emplace(model, this);
  model.settle();
  model.calls_until_errors_are_ignored -= model.calls_until_errors_are_ignored != 0 ? 1 : 0;
  for (bool is_checked = false; !is_checked;) {
    try {
      list_mode_ = rule_->listing == Rule::kNever ? 0 : model.pointers.list_mode;
      is_inside_ = model.pointers.in_begin_end;
      inputs_ = steering_ = 0;
      check(words_.data(), list_mode_);
      is_checked = true;
    } catch (const Restart&) {
      ++restarts_;
    }
  }
  was_in_doubt_ = model.claims->is_in_doubt();
  decide();
  if (flags_.variations != nullptr && outcome_ == Outcome::kUnknown && !flags_.is_doubted && model.may_guess())
    ask_variations();
  position_ = model.stream.position();
  replies_ = model.stream.replies();
}

void Prediction::check(const Word* words, uint32_t mode) {
  key_ = Signature::of(model.kind, uint64_t{rule_->number} << 32 | mode << 1 | (is_inside_ ? 1U : 0U));
  flags_ = {};
  is_applying_ = false;
  if (rule_->kind == Rule::kUnknown || model.is_adrift || (is_inside_ && !rule_->in_begin_end)) doubt();
  // Mesa runs the primitives of such a list, and raises their errors, at some later call that it records.
  if (mode == GL_COMPILE_AND_EXECUTE) doubt();
  try {
    // Even a call that is in doubt may have to fetch what its effects need.
    if (rule_->check != nullptr && (!flags_.is_doubted || rule_->apply != nullptr)) rule_->check(*this, words);
  } catch (const Unpredictable&) {
    doubt();
    flags_.cannot_be_kept = true;
  }
}

Doubt& Prediction::join_doubt() {
  if (!model.claims->is_in_doubt() && !model.may_be_in_begin_end()) model.claims->close();
  Doubt& doubt = model.claims->doubt();
  doubt.is_single = false;
  return doubt;
}

std::optional<Fact> Prediction::known_fact() const {
  if (flags_.is_doubted) return std::nullopt;
  return flags_.cannot_fail ? Fact() : model.facts->find(key_);
}

void Prediction::decide() {
  Claims& claims = *model.claims;
  const bool can_close = !model.may_be_in_begin_end();
  const bool is_conditional = model.shared->is_doubted(inputs_);
  std::optional<Fact> fact = known_fact();
  if (flags_.drifts && !flags_.is_doubted && model.stream.link().skips_waits()) {
    if (const auto reading = model.readings.find(key_.bits()); reading != model.readings.end())
      fact = {GL_NO_ERROR, reading->second};
  }
  if (fact && fact->error != GL_NO_ERROR &&
      (!can_close || is_conditional || flags_.may_fail_partly || list_mode_ != 0))
    doubt();
  const bool needs_asking = fact && is_query() && (is_conditional || (!fact->reply && !flags_.has_answer));
  if (flags_.is_doubted || needs_asking) {
    join_doubt();
  } else if (!fact) {
    if (can_close) claims.close();
    Doubt& doubt = claims.doubt();
    doubt.is_single = can_close;
    doubt.keys.push_back(key_);
    doubt.learns_only_refusal = doubt.learns_only_refusal || flags_.is_not_remembered;
    doubt.inputs = std::max(doubt.inputs, inputs_);
  } else {
    fact_ = std::move(*fact);
    outcome_ = fact_.error != GL_NO_ERROR ? Outcome::kFailure
               : is_conditional           ? Outcome::kConditional
                                          : Outcome::kSuccess;
    if (is_conditional || (claims.is_in_doubt() && !can_close)) {
      join_doubt();
    } else if (can_close && (outcome_ == Outcome::kFailure || model.stream.options().check)) {
      claims.close();
    }
  }
}

void Prediction::ask_variations() {
  const Signature key = key_;
  const std::vector<std::vector<uint32_t>> lists = flags_.variations();
  const size_t scalars = rule_->word_count - flags_.outputs;
  size_t count = 1;
  for (const auto& list : lists) count *= std::max<size_t>(list.size(), 1);
  restarts_ = kMaxRestarts;
  model.stream.queue(proto::own::Trial{1});
  for (size_t number = 0; number < count; ++number) {
    auto words = words_;
    for (size_t i = 0, rest = number; i < lists.size(); rest /= std::max<size_t>(lists[i++].size(), 1)) {
      if (!lists[i].empty()) words[scalars - lists.size() + i] = Word::of(lists[i][rest % lists[i].size()]);
    }
    check(words.data(), list_mode_);
    if (flags_.is_doubted || flags_.cannot_fail || key_ == key || model.facts->find(key_)) continue;
    proto::Writer command;
    // An output is the tag 0.
    for (size_t i = 0; i < rule_->word_count; ++i) command.put(i < scalars ? words[i].as<uint32_t>() : 0);
    model.stream.queue_bytes(static_cast<proto::Opcode>(rule_->opcode), command.view());
    model.stream.defer([&claims = *model.claims, its_key = key_,
                        has_answer = flags_.has_answer](proto::Bytes bytes) {
      // A query that has failed has written nothing.
      if (proto::Reader(bytes).get<uint32_t>() == 0 || !claims.is_in_doubt()) return;
      claims.doubt().others.emplace_back(
          its_key,
          Fact{GL_NO_ERROR, has_answer ? nullptr : std::make_shared<const std::string>(proto::as_text(bytes))});
    });
  }
  model.stream.queue(proto::own::Trial{0});
  check(words_.data(), list_mode_);
  Doubt& doubt = model.claims->doubt();
  doubt.inputs = std::max(doubt.inputs, inputs_);
}

std::shared_ptr<const std::string> Prediction::reply_with(int64_t value) const {
  Signature key = key_;
  key.add(value);
  return model.facts->find(key).value_or(Fact()).reply;
}

void Prediction::cast_doubt() {
  Doubt& doubt = model.claims->doubt();
  doubt.is_single = false;
  doubt.keys.clear();
  outcome_ = Outcome::kUnknown;
  flags_.cannot_be_kept = true;
}

void Prediction::has_succeeded_ahead() {
  if (was_in_doubt_) return cast_doubt();
  model.claims->end_doubt();
  outcome_ = Outcome::kSuccess;
}

std::optional<proto::Bytes> Prediction::answer(const std::function<void()>& send) {
  if (!is_query() || outcome_ == Outcome::kUnknown) return std::nullopt;
  model.answer.pad();
  const proto::Bytes reply = fact_.reply ? proto::as_bytes(*fact_.reply) : model.answer.view();
  const auto expected = [&] {
    return fact_.reply || !flags_.answer_is_exact ? fact_.reply
                                                  : std::make_shared<const std::string>(proto::as_text(reply));
  };
  if (flags_.drifts && outcome_ != Outcome::kFailure) {
    send();
    model.stream.defer([&model = model, key = key_.bits()](proto::Bytes bytes) {
      model.readings[key] = std::make_shared<const std::string>(proto::as_text(bytes));
    });
  } else if (model.stream.options().check) {
    const auto local = expected();
    send();
    proto::Reader remote = model.stream.wait();
    if (local && !is_same_reply(proto::as_bytes(*local), remote.bytes(remote.left()), rule_->opcode))
      throw Error(std::string(model.stream.cause.call) + "(" + std::to_string(model.stream.cause.pname) +
                  ") was answered locally, but the server says something else");
  } else if (!fact_.is_checked || outcome_ == Outcome::kFailure) {
    send();
    model.verify(expected(), rule_->opcode);
    model.facts->note_checked(key_);
  } else if (flags_.is_sent_anyway) {
    send();
    model.stream.defer();
  }
  return reply;
}

void Prediction::note_reply(proto::Bytes reply) {
  const Doubt* open = model.claims->open_doubt();
  if (!is_query() || open == nullptr || !open->is_single) return;
  const Reply* last = model.stream.last_reply();
  Doubt& doubt = model.claims->doubt();
  model.answer.pad();
  const bool is_kept_whole = last != nullptr && (!flags_.has_answer || last->stretch_error != GL_NO_ERROR);
  if (is_kept_whole && reply.size() <= kMaxRememberedReply) {
    doubt.reply = std::make_shared<const std::string>(proto::as_text(reply));
    if (flags_.drifts && last->stretch_error == GL_NO_ERROR) model.readings[key_.bits()] = doubt.reply;
  } else if (last == nullptr || is_kept_whole || !is_same_reply(model.answer.view(), reply, rule_->opcode)) {
    // If the rule's answer is not the driver's, earlier calls have failed, or this driver sees things its own
    // way.
    doubt.keys.clear();
  }
}

void Prediction::follow(GLuint result) {
  result_ = result;
  Claims& claims = *model.claims;
  CommandStream& stream = model.stream;
  const bool has_waited = stream.replies() != replies_;
  // Nothing can be learnt from a call that the server has not been given.
  if (outcome_ == Outcome::kUnknown && !has_waited && stream.position() == position_) cast_doubt();
  if (outcome_ == Outcome::kFailure) return claims.close_with_error(fact_.error, rule_->opcode);
  if (list_mode_ != 0) record();
  if (list_mode_ != 0 ? rule_->is_opaque_in_list() : rule_->kind == Rule::kUnknown) {
    model.shared->forget(Loss::kObjects);
  } else if (list_mode_ != GL_COMPILE && rule_->apply != nullptr && has_effect_) {
    try {
      apply(words_.data());
    } catch (const Unpredictable&) {
      if (is_replaying()) cast_doubt();
      model.is_adrift = model.is_adrift || is_replaying();
      model.shared->forget(is_replaying() ? Loss::kState : Loss::kObjects);
    }
    model.is_adrift = model.is_adrift || (replayed_calls_ != 0 && is_inside_ != model.pointers.in_begin_end);
  }
  if (has_waited) model.take_reply();
  if (model.may_be_in_begin_end()) return;
  const Doubt* doubt = claims.open_doubt();
  const bool is_stamped = doubt != nullptr && doubt->stamp != 0;
  if (is_stamped || (doubt != nullptr && !doubt->keys.empty()) || stream.options().check)
    claims.close(rule_->opcode);
  // Another context must not be left in doubt, or use what the server has not heard of.
  const SharedModel& shared = *model.shared;
  if (shared.contexts.size() > 1 &&
      (must_share_ || ((is_stamped || has_changed_objects_) && shared.current_contexts > 1)))
    stream.flush();
}

void Prediction::apply(const Word* words) {
  is_applying_ = true;
  // A list may have stored the parameters in another type.
  arguments = Signature::of(rule_->number, is_replaying());
  rule_->apply(*this, words);
  // Even if it has written nothing, it might have with other state.
  model.shared->note_steering(steering_);
}

void Prediction::record() {
  if (!model.open_list) return;
  DisplayList& list = *model.open_list;
  const size_t first = list.words.size();
  list.words.insert(list.words.end(), words_.begin(), words_.begin() + rule_->word_count);
  if (rule_->keep != nullptr && !flags_.cannot_be_kept) rule_->keep(*this, words_.data());
  list.is_opaque = list.is_opaque || rule_->is_opaque_in_list() ||
                   (flags_.cannot_be_kept && (rule_->apply != nullptr || rule_->keep != nullptr));
  list.calls.push_back({rule_, first});
}

void Prediction::keep_bytes(size_t word, const void* data, uint64_t size) {
  if (data == nullptr || size == 0) return;
  if (size > kMaxKeptBytes || !os::seems_readable(data, size)) return keep_nothing();
  DisplayList& list = *model.open_list;
  std::vector<uint64_t>& copy = list.arrays.emplace_back((size + 7) / 8);
  std::memcpy(copy.data(), data, size);
  list.words[list.words.size() - rule_->word_count + word] = Word::of(copy.data());
}

void Prediction::replay(const DisplayList& list) {
  const Rule* caller = rule_;
  ++replay_depth_;
  if (list.is_opaque || replay_depth_ > kMaxListNesting ||
      (replayed_calls_ += list.calls.size()) > kMaxReplayedCalls)
    throw Unpredictable();
  for (const DisplayList::Call& call : list.calls) {
    rule_ = call.rule;
    replay_call(list.words.data() + call.first_word);
  }
  --replay_depth_;
  rule_ = caller;
}

void Prediction::replay_call(const Word* words) {
  Claims& claims = *model.claims;
  if (rule_->apply == nullptr && model.calls_until_errors_are_ignored == 0) {
    claims.doubt().is_single = false;
    return;
  }
  check(words, kReplayMode);
  const std::optional<Fact> fact = known_fact();
  const bool is_known = fact && fact->error == GL_NO_ERROR;
  if (!is_known || model.shared->is_doubted(inputs_) || claims.is_in_doubt()) {
    Doubt& doubt = claims.doubt();
    doubt.is_single = false;
    doubt.inputs = std::max(doubt.inputs, inputs_);
    if (!flags_.is_doubted && !fact && (doubt.keys.empty() || doubt.keys.back() != key_))
      doubt.keys.push_back(key_);
  }
  if (!is_known) outcome_ = Outcome::kUnknown;
  if (rule_->apply != nullptr) apply(words);
}

void Prediction::depend_on_text(const char* text, int64_t length) {
  if (text != nullptr && !is_readable_text(text, length)) throw Unpredictable();
  key_.add_text(text, length);
}

Slot Prediction::separately(const std::function<void()>& work) {
  const Signature key = std::exchange(key_, {});
  const Stamp inputs = std::exchange(inputs_, 0);
  work();
  Slot slot = Slot::known_by(std::exchange(key_, key));
  slot.stamp = std::exchange(inputs_, std::max(inputs, inputs_));
  return slot;
}

proto::Writer& Prediction::start_answer(bool is_exact) {
  flags_.has_answer = true;
  flags_.answer_is_exact = is_exact;
  model.answer.clear();
  return model.answer;
}

bool Prediction::can_ask() const {
  return !is_applying_ && !is_replaying() && restarts_ < kMaxRestarts &&
         !(model.may_be_in_begin_end() && (rule_->in_begin_end || restarts_ > 0));
}

void Prediction::restart() { throw Restart(); }

const Slot& Prediction::note_input(const Slot& slot) {
  inputs_ = std::max(inputs_, slot.stamp);
  return slot;
}

const Slot& Prediction::read(Record& record, Field field) {
  // An earlier call may have set this slot, and not the one that it was thought to.
  if (!is_set_by_name_alone(field)) inputs_ = std::max(inputs_, model.shared->doubted_steering());
  return note_input(model.slot(record, field));
}

const Slot& Prediction::steer(const Slot& slot) {
  steering_ = std::max(steering_, slot.stamp);
  return slot;
}

const Slot& Prediction::known_state(GLenum pname, uint32_t unit) {
  const Slot& slot = read(*model.state, field(Family::kState, pname, unit));
  if (slot.has_value) return steer(slot);
  if (!can_ask()) throw Unpredictable();
  model.asked.insert(pname);
  model.fetch(pname);
  restart();
}

Record& Prediction::nothing() {
  if (!nothing_) nothing_ = std::make_shared<Record>();
  return *nothing_;
}

Stamp Prediction::own_stamp() {
  if (outcome_ != Outcome::kUnknown) return 0;
  Doubt& doubt = model.claims->doubt();
  if (doubt.stamp == 0) doubt.stamp = model.shared->begin_doubt();
  return doubt.stamp;
}

void Prediction::steer_by_outcome() { model.shared->note_steering(std::max(own_stamp(), inputs_)); }

void Prediction::write(Record& record, Field field, Slot slot) {
  SharedModel& shared = *model.shared;
  shared.note_steering(steering_);
  const Slot& old = model.slot(record, field);
  // Whether or not the call succeeds, that is the value.
  if (old.is_same(slot) && (outcome_ == Outcome::kUnknown || old.stamp <= std::max(inputs_, slot.stamp)))
    return;
  slot.stamp = std::max({slot.stamp, inputs_, own_stamp()});
  const bool is_state = &record == model.state.get();
  for (AttributeStack* stack : {&model.attributes, &model.client_attributes}) {
    if (!is_state || stack->levels.empty()) continue;
    stack->levels.back().before.try_emplace(field, old);
    stack->levels.back().inherited.erase(field);
  }
  const Family family = family_of(field);
  if (family == Family::kImage || family == Family::kAttachment || field == kDrawBuffers ||
      field == kReadBuffer || field == kMipmaps)
    ++shared.image_changes;
  has_changed_objects_ = has_changed_objects_ || !is_state;
  const Stamp stamp = slot.stamp;
  record.slots[field] = std::move(slot);
  shared.note_write(record, field, stamp);
}

}  // namespace glrelay::client
