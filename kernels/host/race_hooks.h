// The functions that GCC calls under -fsanitize=thread. They tell the emulator of each access.

#define HOOK extern "C" __attribute__((no_sanitize("thread"), used, visibility("hidden")))
#define REPORT(address, bytes, writing) \
  emulator->access(address, bytes, writing, __builtin_return_address(0))
#define HOOKS_FOR(bytes)                                                         \
  HOOK void __tsan_read##bytes(void* address) { REPORT(address, bytes, false); } \
  HOOK void __tsan_write##bytes(void* address) { REPORT(address, bytes, true); }

HOOKS_FOR(1)
HOOKS_FOR(2)
HOOKS_FOR(4)
HOOKS_FOR(8)
HOOKS_FOR(16)
HOOK void __tsan_read_range(void* address, long bytes) { REPORT(address, bytes, false); }
HOOK void __tsan_write_range(void* address, long bytes) { REPORT(address, bytes, true); }

HOOK void __tsan_init() {}
HOOK void __tsan_func_entry(void*) {}
HOOK void __tsan_func_exit(void*) {}
HOOK unsigned long __tsan_atomic64_load(const volatile void* word, int) {
  return *static_cast<const volatile unsigned long*>(word);
}
HOOK void __tsan_atomic64_store(volatile void* word, unsigned long value, int) {
  *static_cast<volatile unsigned long*>(word) = value;
}
