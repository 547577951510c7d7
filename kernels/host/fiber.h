// Coroutines with their own stacks, one for each emulated lane.

#include <stddef.h>

#if defined(__x86_64__) && defined(__ELF__) && !defined(PORTABLE_FIBERS)

// swapcontext makes a system call for the signal mask, which costs far more than the switch.
struct Fiber {
  void** stack_pointer;
};

extern "C" __attribute__((visibility("hidden"))) void switch_fiber(Fiber* from, Fiber* to);
asm(R"(
  .pushsection .text
  .globl switch_fiber
  .hidden switch_fiber
switch_fiber:
  push %rbp; push %rbx; push %r12; push %r13; push %r14; push %r15
  mov %rsp, (%rdi)
  mov (%rsi), %rsp
  pop %r15; pop %r14; pop %r13; pop %r12; pop %rbx; pop %rbp
  ret
  .popsection
)");

// `body` must never return.
inline void prepare_fiber(Fiber* fiber, char* stack, size_t bytes, void (*body)()) {
  void** top = reinterpret_cast<void**>(stack + bytes);
  *--top = nullptr;  // Where a call would have put its return address.
  *--top = reinterpret_cast<void*>(body);
  fiber->stack_pointer = top - 6;  // The saved registers.
}

#else

#ifdef __APPLE__
#define _XOPEN_SOURCE 700
#define _DARWIN_C_SOURCE
#endif
#include <ucontext.h>

using Fiber = ucontext_t;

inline void switch_fiber(Fiber* from, Fiber* to) { swapcontext(from, to); }

inline void prepare_fiber(Fiber* fiber, char* stack, size_t bytes, void (*body)()) {
  getcontext(fiber);
  fiber->uc_stack.ss_sp = stack;
  fiber->uc_stack.ss_size = bytes;
  fiber->uc_link = nullptr;
  makecontext(fiber, body, 0);
}

#endif
