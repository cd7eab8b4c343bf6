#include "tests/fuzz/targets/driver_thread.h"

#include <dlfcn.h>
#include <semaphore.h>
#include <ucontext.h>
#include <unistd.h>
#include <csignal>
#include <string_view>
#include <thread>
#include <utility>

namespace glrelay::fuzz {
namespace {

// Unlike C++'s, these can be posted in a signal handler.
sem_t has_work;
sem_t is_over;
const std::function<void()>* next_work = nullptr;
std::optional<uintptr_t> fault;
thread_local bool is_driver_thread = false;
struct sigaction usual_action;

const void* instruction_of(const ucontext_t& context) {
#ifdef __aarch64__
  return reinterpret_cast<const void*>(context.uc_mcontext.pc);
#else
  return reinterpret_cast<const void*>(context.uc_mcontext.gregs[REG_RIP]);
#endif
}

void on_fault(int signal, siginfo_t* /*info*/, void* context) {
  const void* place = instruction_of(*static_cast<ucontext_t*>(context));
  Dl_info library{};
  const std::string_view name = is_driver_thread && dladdr(place, &library) != 0 ? library.dli_fname : "";
  // The instruction then faults again.
  if (!name.ends_with("_dri.so") && name.find("/libgallium") == name.npos)
    return void(sigaction(signal, &usual_action, nullptr));
  fault = reinterpret_cast<uintptr_t>(place) - reinterpret_cast<uintptr_t>(library.dli_fbase);
  sem_post(&is_over);
  while (true) pause();
}

void wait_for(sem_t& semaphore) {
  while (sem_wait(&semaphore) != 0) continue;
}

void serve() {
  is_driver_thread = true;
  for (;; sem_post(&is_over)) {
    wait_for(has_work);
    (*next_work)();
  }
}

}  // namespace

std::optional<uintptr_t> run_on_driver_thread(const std::function<void()>& work) {
  if (next_work == nullptr) {
    for (sem_t* semaphore : {&has_work, &is_over}) sem_init(semaphore, 0, 0);
    struct sigaction action = {};
    action.sa_sigaction = on_fault;
    action.sa_flags = SA_SIGINFO | SA_ONSTACK;
    sigaction(SIGSEGV, &action, &usual_action);
  }
  if (std::exchange(next_work, &work) == nullptr || std::exchange(fault, std::nullopt))
    std::thread(serve).detach();
  sem_post(&has_work);
  wait_for(is_over);
  return fault;
}

}  // namespace glrelay::fuzz
