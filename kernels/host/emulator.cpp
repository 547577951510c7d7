// Runs a warp as 32 fibers. Each lane runs alone until it must meet the others, and their order is
// drawn afresh after every meeting, so code that relies on lockstep gives wrong results.

#include <dlfcn.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>

#ifdef __ELF__
extern "C" __attribute__((weak)) void __asan_unpoison_memory_region(const volatile void*, size_t);
#endif

namespace {

using u64 = unsigned long long;

constexpr int LANES = 32;
constexpr size_t STACK_BYTES = 512 << 10;  // A GPU's limit for one thread.
constexpr size_t GUARD_BYTES = 64 << 10;
constexpr size_t ALL_STACKS_BYTES = LANES * (GUARD_BYTES + STACK_BYTES);
constexpr size_t STAGGER_BYTES = 1088;  // Keeps the stacks' tops in different cache sets.

const u64* meet(Site site, Meeting meeting, u64 word);
void watch(const void* address, unsigned long bytes, bool writing, const void* code);

Emulator emulator{0, meet, watch};
RecentWrites recent_writes;
WarpCounts counts;
u64 random_state;
char failure[512];
char* stacks;
Fiber scheduler, fibers[LANES];

struct {
  Entry entry;
  int row;
  unsigned char* scratch;
  const u64* arguments;
  int order[LANES];
  int arrived;
  Site site;  // Where the first lane is waiting, and for what.
  Meeting meeting;
  u64 words[2][LANES];  // Late lanes still read one meeting's words as early ones reach the next.
  int side;
  long long accesses[LANES];
} warp;

u64 next_random() {  // SplitMix64
  u64 x = random_state += 0x9e3779b97f4a7c15;
  x = (x ^ x >> 30) * 0xbf58476d1ce4e5b9;
  x = (x ^ x >> 27) * 0x94d049bb133111eb;
  return x ^ x >> 31;
}

void shuffle_lanes() {
  for (int i = LANES - 1; i > 0; --i) {
    int j = int((next_random() >> 32) * (i + 1) >> 32), moved = warp.order[i];
    warp.order[i] = warp.order[j];
    warp.order[j] = moved;
  }
}

struct Whereabouts {
  char text[200];

  Whereabouts(int lane, Site site, Meeting meeting) {
    const char* names[] = {"barrier", "shuffle", "vote"};
    if (meeting == Meeting::END) {
      snprintf(text, sizeof text, "lane %d has returned", lane);
    } else {
      snprintf(text, sizeof text, "lane %d waits at the %s in %s:%d", lane, names[int(meeting)],
               site.file, site.line);
    }
  }
};

void end_row() { switch_fiber(&fibers[emulator.lane], &scheduler); }

bool is_awaited(Site site, Meeting meeting) {
  return meeting == warp.meeting && site.line == warp.site.line &&
         (site.file == warp.site.file || strcmp(site.file, warp.site.file) == 0);
}

const u64* meet(Site site, Meeting meeting, u64 word) {
  const int lane = emulator.lane;
  if (warp.arrived == 0) {
    warp.site = site;
    warp.meeting = meeting;
  } else if (!is_awaited(site, meeting)) {
    snprintf(failure, sizeof failure, "the lanes of row %d have parted: %s, but %s", warp.row,
             Whereabouts(warp.order[0], warp.site, warp.meeting).text,
             Whereabouts(lane, site, meeting).text);
    end_row();
  }
  u64* words = warp.words[warp.side];
  words[lane] = word;
  if (++warp.arrived == LANES) {
    count_meeting(counts, meeting, warp.accesses);
    if (meeting == Meeting::END) end_row();
    if (meeting == Meeting::BARRIER) recent_writes.forget();
    warp.arrived = 0;
    warp.side ^= 1;
    shuffle_lanes();
  }
  emulator.lane = warp.order[warp.arrived];
  if (emulator.lane != lane) switch_fiber(&fibers[lane], &fibers[emulator.lane]);
  return words;
}

// A place in the kernels' library, as addr2line takes it.
size_t offset_of(const void* code) {
  Dl_info library;
  return dladdr(code, &library) ? size_t(code) - size_t(library.dli_fbase) - 1 : 0;
}

void watch(const void* address, unsigned long bytes, bool writing, const void* code) {
  if (size_t(address) - size_t(stacks) < ALL_STACKS_BYTES) return;  // The lane's own.
  warp.accesses[emulator.lane] += 1;
  if (writing) return recent_writes.add(address, bytes, emulator.lane, code);
  if (const Write* write = recent_writes.unseen_by(emulator.lane, address, bytes)) {
    snprintf(
        failure, sizeof failure,
        "a barrier is missing in row %d: lane %d reads at <0x%zx> what lane %d wrote at <0x%zx>",
        warp.row, emulator.lane, offset_of(code), __builtin_ctz(write->lanes),
        offset_of(write->code));
    end_row();
  }
}

void run_lane() {
  warp.entry(warp.row, warp.scratch, warp.arguments);
  meet({"", 0}, Meeting::END, 0);
}

char* stack_of(int lane) { return stacks + lane * (GUARD_BYTES + STACK_BYTES) + GUARD_BYTES; }

bool map_stacks() {
  void* memory =
      mmap(nullptr, ALL_STACKS_BYTES, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (memory == MAP_FAILED) return false;
  stacks = static_cast<char*>(memory);
  for (int lane = 0; lane < LANES; ++lane) {
    mprotect(stack_of(lane) - GUARD_BYTES, GUARD_BYTES, PROT_NONE);
  }
  return true;
}

// Lanes that were abandoned leave AddressSanitizer's marks on their stacks.
void forget_abandoned_lanes() {
#ifdef __ELF__
  if (!__asan_unpoison_memory_region) return;
  for (int lane = 0; lane < LANES; ++lane) {
    __asan_unpoison_memory_region(stack_of(lane), STACK_BYTES);
  }
#endif
}

}  // namespace

EXPORT const Emulator* get_emulator() { return &emulator; }

EXPORT const WarpCounts* get_counts() { return &counts; }

// Returns what went wrong, or null. Only one thread may be in here at a time.
EXPORT const char* run_warp(Entry entry, int row, const u64* arguments, unsigned char* scratch,
                            size_t scratch_bytes, u64 seed) {
  if (!stacks && !map_stacks()) return "there is no memory for the lanes' stacks";
  random_state = seed;
  failure[0] = 0;
  for (size_t i = 0; i < scratch_bytes; ++i) scratch[i] = (unsigned char)next_random();
  recent_writes.forget();
  warp = {};
  warp.entry = entry;
  warp.row = row;
  warp.scratch = scratch;
  warp.arguments = arguments;
  for (int lane = 0; lane < LANES; ++lane) {
    warp.order[lane] = lane;
    prepare_fiber(&fibers[lane], stack_of(lane), STACK_BYTES - lane * STAGGER_BYTES, run_lane);
  }
  shuffle_lanes();
  emulator.lane = warp.order[0];
  switch_fiber(&scheduler, &fibers[emulator.lane]);
  if (!failure[0]) return nullptr;
  forget_abandoned_lanes();
  return failure;
}
