// What the emulator offers to the kernels that it runs. Only warp.cuh uses it.

struct Site {
  const char* file;
  int line;
};

enum class Meeting { BARRIER, SHUFFLE, VOTE, END };

struct Emulator {
  int lane;  // The one that is running.
  // Waits for the whole warp, and returns the word that each lane brought.
  const unsigned long long* (*meet)(Site site, Meeting meeting, unsigned long long word);
};
