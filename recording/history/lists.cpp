// Display lists and primitives. Where their drawing is not needed, the state that they leave may still be, so
// the commands that set it are followed one by one, and can run by themselves.
#include "proto/command_table.h"
#include "proto/opcodes.h"
#include "proto/sizes/value_counts.h"
#include "proto/wire/parameters.h"
#include "proto/wire/writer.h"
#include "recording/history/follower.h"

namespace glrelay::recording {
namespace {

// GL's least limit on nesting, and a bound on the time that lists which call each other can take.
constexpr int kDeepestCall = 64;
constexpr uint64_t kMostCalledCommands = 1 << 22;

constexpr uint16_t code(proto::Opcode opcode) { return static_cast<uint16_t>(opcode); }

}  // namespace

void Follower::compile(const Command& command, const Rule& rule, bool has_failed) {
  using enum proto::Opcode;
  OpenList& list = *context_->list;
  if (has_failed || rule.listing == Listing::kUnlisted) return give_up();
  ledger_.extend(list.body, serial_);
  list.body.need(context_->pieces);
  // The server translates names as it compiles.
  for (const auto& [kind, name] : names()) {
    if (const ObjectPointer named = object(kind, name)) list.body.need(named->made);
  }
  const bool is_draw = proto::find_command(command.opcode)->layout == proto::Layout::kDraw;
  if (rule.listing == Listing::kEither || command.parameters.size() > proto::kMaxSmallCommand - 4) {
    other();
  } else if (is_draw || command.opcode == code(Bitmap) || command.opcode == code(DrawPixels)) {
    // It reads arrays or pixels now.
    is_kept_ = true;
    list.body.keep();
    is_draw ? draw() : void(work());
  }
  if (list.executes && rule.listing != Listing::kEither) {
    is_kept_ = true;
    list.body.keep();
    run(command, rule);
  }
  if (command.opcode == code(Begin) || command.opcode == code(End)) {
    if (std::exchange(list.is_in_begin_end, command.opcode == code(Begin)) == (command.opcode == code(Begin)))
      return give_up();
    if (command.opcode == code(End)) return;
  }
  if (rule.follow == nullptr) return;
  if (rule.listing == Listing::kVertices || command.opcode == code(Begin)) {
    command_ = command;
    const Key key(command.opcode, rule.key_words > 0 ? number<GLuint>(0) : 0,
                  rule.key_words > 1 ? number<GLuint>(4) : 0);
    // That is a vertex.
    if (list.is_in_begin_end && rule.key_words == 1 && key.a == 0) return;
    const auto [last, is_first] = list.attributes.try_emplace(key);
    if (!is_first && command.opcode == code(Begin)) return;
    if (!is_first) list.commands.erase(last->second);
    last->second = list.commands.insert(list.commands.end(),
                                        {command.opcode, std::string(proto::as_text(command.parameters))});
    return;
  }
  list.attributes.clear();
  list.commands.push_back({command.opcode, std::string(proto::as_text(command.parameters))});
}

void Follower::open_list(int64_t name, int64_t mode) {
  context_->list = OpenList{name, mode == GL_COMPILE_AND_EXECUTE, now()};
}

void Follower::close_list() {
  if (!context_->list || context_->list->is_in_begin_end) return give_up();
  OpenList open = *std::move(context_->list);
  context_->list.reset();
  ledger_.extend(open.body, serial_);
  Object& list = *make(ObjectKind::kList, open.name);
  open.body.need(list.life);
  list.made = open.body;
  list.commands = std::move(open.commands);
  list.note_change();
}

void Follower::name_lists(int64_t first, int64_t range) {
  if (range > proto::kMaxNamedAtOnce) return give_up();
  for (int64_t name = first; name < first + range; ++name) {
    Object& list = *make(ObjectKind::kList, name);
    need(list.life);
    list.made = now();
    list.commands.clear();
    list.note_change();
  }
}

void Follower::delete_lists(int64_t first, int64_t range) {
  std::vector<int64_t> names;
  if (range <= std::ssize(context_->shared->objects)) {
    for (int64_t name = first; name < first + range; ++name) names.push_back(name);
  } else {
    for (const auto& [key, object] : context_->shared->objects) {
      if (key.family == static_cast<uint32_t>(ObjectKind::kList) && key.a >= first && key.a < first + range)
        names.push_back(key.a);
    }
  }
  for (const int64_t name : names) delete_object(ObjectKind::kList, name);
}

void Follower::call(int64_t name) {
  const auto found = context_->shared->objects.find({static_cast<uint32_t>(ObjectKind::kList), name});
  if (found == context_->shared->objects.end() || has_given_up_) return;
  if (call_depth_ == kDeepestCall) return give_up();
  if (call_depth_ == 0) call_ = now(), called_commands_ = 0;
  const ObjectPointer list = found->second;
  call_.need(list->made);
  const auto outer = std::tuple(command_, rule_, now_);
  ++call_depth_;
  for (const auto& [opcode, parameters] : list->commands) {
    if (++called_commands_ > kMostCalledCommands) give_up();
    if (has_given_up_) break;
    const Command command{opcode, proto::as_bytes(parameters)};
    Rule rule = *rule_of(opcode);
    if (rule.listing == Listing::kEither || parameters.size() > proto::kMaxSmallCommand - 4)
      rule.follow = &Follower::other;
    run(command, rule);
  }
  --call_depth_;
  std::tie(command_, rule_, now_) = outer;
}

void Follower::call_several(int64_t type) {
  const proto::Bytes data = proto::Parameters(command_).data();
  const size_t size = proto::list_name_bytes(type);
  const int64_t base = chosen(kListBase);
  for (size_t at = 0; size != 0 && at + size <= data.size(); at += size)
    call(static_cast<GLuint>(base + proto::list_name(data.data() + at, type)));
}

void Follower::begin() {
  if (call_depth_ == 0) context_->primitive = now(), context_->is_primitive_plain = true;
  work();
}

void Follower::end() {
  settle_color();
  context_->primitive = {};
  context_->is_primitive_kept = context_->is_primitive_plain = false;
}

// One that is not needed still moves the raster position.
void Follower::bitmap() {
  if (!work()) {
    proto::Reader in(command_.parameters);
    in.bytes(8);
    proto::Writer move;
    move.put(uint64_t{0}, in.get<std::array<GLfloat, 4>>());
    // The server refuses a pointer of the wrong kind.
    now_ = ledger_.joint();
    buffer_of(kNone, GL_PIXEL_UNPACK_BUFFER)->life ? move.put(proto::kOffsetTag, uint64_t{0})
                                                   : move.put(proto::kNullTag);
    now_ = ledger_.substitute(serial_, {command_.opcode, move.view()});
    if (call_depth_ != 0) call_.need(now_);
    // It does nothing where nothing could be drawn.
    need_framebuffer(GL_DRAW_FRAMEBUFFER);
    need_programs();
    buffer_of(kNone, GL_PIXEL_UNPACK_BUFFER);
  }
  need(context_->raster);
  put(context_->raster, 0, GL_CURRENT_BIT);
}

}  // namespace glrelay::recording
