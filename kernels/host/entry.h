// How a launch reaches a kernel that a host compiler built.

#ifdef _WIN32
#define EXPORT extern "C" __declspec(dllexport)
#else
#define EXPORT extern "C" __attribute__((visibility("default")))
#endif

// Runs one lane of one row. Each argument takes one word, and a record is passed by address.
using Entry = void (*)(int row, unsigned char* scratch, const unsigned long long* words);

template <class T>
inline T from_word(unsigned long long word) {
  T value;
  __builtin_memcpy(&value, &word, sizeof value);  // The low bytes: hosts are little-endian.
  return value;
}
