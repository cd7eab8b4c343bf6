// One GL call's way through its rule: before it is sent, what its outcome will be; afterwards, what it has
// changed.
#pragma once

#include <mutex>

#include "client_lib/answers/model/context_model.h"
#include "os/readable_memory.h"
#include "proto/sizes/value_counts.h"

namespace glrelay::client {

// A parameter of any type.
struct Word {
  uint64_t bits;

  template <class T>
  static Word of(T value) {
    Word word{0};
    std::memcpy(&word.bits, &value, sizeof value);
    return word;
  }

  template <class T>
  T as() const {
    T value;
    std::memcpy(&value, &bits, sizeof value);
    return value;
  }
};

struct Rule {
  enum Kind : uint8_t { kCommand, kQuery, kUnknown };
  // Whether a display list records the command.
  enum Listing : uint8_t { kNever, kAlways, kMaybe };
  using Body = void (*)(Prediction&, const Word*);

  uint16_t number;
  uint16_t opcode;
  Kind kind;
  Listing listing;
  bool in_begin_end;
  uint8_t word_count;
  Body check;
  Body apply;
  Body keep;

  // Its effects cannot be followed while a list is open, or drivers differ in whether the list records it.
  bool is_opaque_in_list() const { return kind == kUnknown || (listing == kMaybe && apply != nullptr); }
};

namespace rules {
// Generated.
extern const Rule kRules[];
}  // namespace rules

// The calls of a display list that have rules.
struct DisplayList {
  struct Call {
    const Rule* rule;
    size_t first_word;
  };

  GLuint name = 0;
  // While it is compiled.
  bool is_executed = false;
  std::vector<Call> calls = {};
  std::vector<Word> words = {};
  // What the words point to.
  std::vector<std::vector<uint64_t>> arrays = {};
  // It has a call whose effects cannot be followed.
  bool is_opaque = false;
};

// A rule throws this when it cannot go on. After a check, the call is in doubt. After an effect, nothing is
// known.
struct Unpredictable {};

class Prediction {
 public:
  template <class... T>
  Prediction(ContextModel& model, const Rule& rule, T... arguments) : model(model), rule_(&rule) {
    if (is_of_no_interest()) {
      if (!model.claims->is_in_doubt()) leave_unforeseen();
      return;
    }
    [[maybe_unused]] size_t at = 0;
    ((words_[at++] = Word::of(arguments)), ...);
    start();
  }
  Prediction(const Prediction&) = delete;
  Prediction& operator=(const Prediction&) = delete;
  ~Prediction() = default;

  // The command has been queued, and has returned this if it returns a name.
  void finish(GLuint result = 0) {
    if (turn_) follow(result);
  }

  // For the code that sends the command.

  // It succeeds, and nothing that this was worked out from is in doubt.
  bool is_sure() const { return outcome_ == Outcome::kSuccess; }
  // Something about the call that its rule does not look at may make it fail.
  void cast_doubt();
  // A query's reply, if it is known. `send` queues the query, which the server may have to run all the same.
  std::optional<proto::Bytes> answer(const std::function<void()>& send);
  void note_reply(proto::Bytes reply);
  // The server has run it ahead of time, with no error, and it is not sent.
  void has_succeeded_ahead();
  // It has been seen to fail.
  void has_no_effect() { has_effect_ = false; }
  // Other contexts of the group have to hear of this call at once.
  void share() { must_share_ = true; }

  // For the rules' checks.

  template <class... T>
  void depend(const T&... values) {
    key_.add(values...);
  }
  template <class T>
  void depend_on_array(const T* items, int64_t count) {
    key_.add_array(items, count);
  }
  void depend_on_text(const char* text, int64_t length);
  // Makes sure that the array can be read.
  template <class T>
  void need(const T* items, int64_t count, bool may_be_null) const {
    if ((items != nullptr || !may_be_null) &&
        !os::seems_readable(items, proto::array_bytes(count, proto::kItemSize<T>)))
      throw Unpredictable();
  }
  // A length below 0 means that it ends with a zero.
  static bool is_readable_text(const char* text, int64_t length) {
    return os::is_readable(text, length < 0 ? 1 : length);
  }
  // Works out a key of its own, and returns that with the stamp of what it was made from.
  Slot separately(const std::function<void()>& work);

  void succeeds() { flags_.cannot_fail = true; }
  void doubt() { flags_.is_doubted = true; }
  // If it fails, it may have had an effect all the same.
  void may_fail_partly() { flags_.may_fail_partly = true; }
  // The query's reply is what the rule writes here, if the query is valid.
  proto::Writer& start_answer(bool is_exact = true);
  // The query has an effect on the driver, so it is sent even if its answer is known.
  void is_sent_anyway() { flags_.is_sent_anyway = true; }
  // Only the query's error is to be remembered.
  void is_answered_by_hand() { flags_.is_answered_by_hand = true; }
  // The query's value may change at any time. One that drifts by itself can be the last that the server has
  // given.
  void is_not_remembered(bool drifts) {
    flags_.is_not_remembered = true;
    flags_.drifts = drifts;
  }
  // Programs that ask this soon ask the same with other parameters. Each list has values for one of the last
  // parameters before the outputs, all of which have to be 32 bits wide; an empty one keeps the call's own
  // value.
  void vary(size_t outputs, std::vector<std::vector<uint32_t>> (*lists)()) {
    flags_.outputs = outputs;
    flags_.variations = lists;
  }
  // The reply that is known for the key so far together with this value, or null.
  std::shared_ptr<const std::string> reply_with(int64_t value) const;
  // Only a check of a call that is being made can wait for the server. It then has to start again.
  bool can_ask() const;
  [[noreturn]] void restart();

  // For checks and effects.

  const Slot& read(Record& record, Field field);
  const Slot& note_input(const Slot& slot);
  // The slot decides which others are written.
  const Slot& steer(const Slot& slot);
  // The slot of a row whose value is needed, which is fetched if it can be.
  const Slot& known_state(GLenum pname, uint32_t unit = 0);
  // Stands in for an object that does not exist.
  Record& nothing();
  const Rule& rule() const { return *rule_; }
  bool is_applying() const { return is_applying_; }
  bool is_replaying() const { return replay_depth_ != 0; }
  bool is_in_begin_end() const { return is_inside_; }

  // For effects.

  void write(Record& record, Field field, Slot slot);
  // If the call fails, more will be wrong than the slots that it has written.
  void steer_by_outcome();
  void replay(const DisplayList& list);
  void note_primitive(bool begun) { is_inside_ = begun; }
  const GLuint* result() const { return &result_; }

  // For a call that is being recorded in a display list.
  template <class T>
  void keep(size_t word, const T* items, int64_t count) {
    keep_bytes(word, items, proto::array_bytes(count, proto::kItemSize<T>));
  }
  void keep_nothing() { flags_.cannot_be_kept = true; }

  ContextModel& model;
  // Of the command and its parameters, for the effects that ask for it.
  Signature arguments;

 private:
  enum class Outcome : uint8_t {
    kSuccess,
    kConditional,  // It succeeds if some earlier calls have.
    kFailure,
    kUnknown,
  };

  // Holds the lock, and is the model's running call. It is a member so that it ends even if start() throws.
  class Turn {
   public:
    Turn(ContextModel& model, Prediction* call)
        : lock_(model.shared->mutex), running_(model.call), outer_(std::exchange(model.call, call)) {}
    Turn(const Turn&) = delete;
    Turn& operator=(const Turn&) = delete;
    ~Turn() { running_ = outer_; }

   private:
    std::lock_guard<std::recursive_mutex> lock_;
    Prediction*& running_;
    Prediction* outer_;
  };

  struct Flags {
    bool cannot_fail = false;
    bool is_doubted = false;
    bool may_fail_partly = false;
    bool has_answer = false;
    bool answer_is_exact = true;
    bool cannot_be_kept = false;
    bool is_answered_by_hand = false;
    bool is_not_remembered = false;
    bool is_sent_anyway = false;
    bool drifts = false;
    size_t outputs = 0;
    std::vector<std::vector<uint32_t>> (*variations)() = nullptr;
  };

  // It changes nothing, and the program is not looking at errors.
  bool is_of_no_interest() const {
    return rule_->apply == nullptr && rule_->kind == Rule::kCommand &&
           model.calls_until_errors_are_ignored == 0 && model.pointers.list_mode == 0;
  }

  bool is_query() const { return rule_->kind == Rule::kQuery && !flags_.is_answered_by_hand; }
  void leave_unforeseen();
  void start();
  void check(const Word* words, uint32_t mode);
  std::optional<Fact> known_fact() const;
  void decide();
  Doubt& join_doubt();
  void ask_variations();
  void follow(GLuint result);
  void apply(const Word* words);
  void record();
  void keep_bytes(size_t word, const void* data, uint64_t size);
  void replay_call(const Word* words);
  Stamp own_stamp();

  const Rule* rule_;
  std::optional<Turn> turn_;
  std::array<Word, 17> words_;
  Signature key_;
  Flags flags_;
  Outcome outcome_ = Outcome::kUnknown;
  Fact fact_;
  // The latest stamps of all the slots that have been read, and of those that steer.
  Stamp inputs_ = 0;
  Stamp steering_ = 0;
  GLenum list_mode_ = 0;
  GLuint result_ = 0;
  uint64_t position_ = 0;
  uint64_t replies_ = 0;
  uint32_t restarts_ = 0;
  uint32_t replay_depth_ = 0;
  uint32_t replayed_calls_ = 0;
  bool is_inside_ = false;
  bool was_in_doubt_ = false;
  bool is_applying_ = false;
  bool has_changed_objects_ = false;
  bool must_share_ = false;
  bool has_effect_ = true;
  std::shared_ptr<Record> nothing_;
};

// For a command that is queued by hand, or with something wrong that no rule looks at.
void expect_any_error(ContextModel& model);

}  // namespace glrelay::client
