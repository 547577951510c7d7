// What the emulator offers to the kernels that it runs. Only warp.cuh and race_hooks.h use it.

struct Site {
  const char* file;
  int line;
};

enum class Meeting { BARRIER, SHUFFLE, VOTE, END };

struct Emulator {
  int lane;  // The one that is running.
  // Waits for the whole warp, and returns the word that each lane brought.
  const unsigned long long* (*meet)(Site site, Meeting meeting, unsigned long long word);
  // Announces that the instruction before `code` is about to read or write memory.
  void (*access)(const void* address, unsigned long bytes, bool writing, const void* code);
};

#ifdef EMULATED  // In the kernels' library, and not in the emulator's own.
static const Emulator* emulator;
EXPORT __attribute__((no_sanitize("thread"))) void attach(const Emulator* running) {
  emulator = running;
}
#endif
