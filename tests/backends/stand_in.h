// CUDA's built-ins on the emulator, so that the very text that NVRTC gets can run on the host.

#define __CUDACC__
#define __CUDA_ARCH__ 860
#define __device__
#define __global__
#define __shared__ static  // Blocks take turns.
#define __forceinline__ inline
#define __noinline__ __attribute__((noinline))
#define __grid_constant__
#define __launch_bounds__(...)
// Not a constant in standard C++. NVRTC checks these assertions itself.
#define static_assert(...)

namespace stand_in {

using Word = unsigned long long;
struct Index {
  unsigned x;
};
int warp, warps_per_block;

inline const Word* meet(Meeting meeting, unsigned mask, Word word) {
  if (mask != 0xffffffffu) __builtin_trap();
  return emulator->meet({"warp.cuh", 0}, meeting, word);
}

template <class Combine>
int reduce(unsigned mask, int value, Combine combine) {
  const Word* words = meet(Meeting::VOTE, mask, value);
  int result = int(words[0]);
  for (int lane = 1; lane < 32; ++lane) result = combine(result, int(words[lane]));
  return result;
}

template <class T>
T exchange(T* target, T value) {
  T old = *target;
  *target = value;
  return old;
}

// As the driver does: each argument is read through its pointer, at its parameter's size.
template <class... Parameters, int... indices, template <class, int...> class List>
void call(void (*kernel)(Parameters...), const Word* pointers, List<int, indices...>) {
  kernel(*reinterpret_cast<const Parameters*>(pointers[indices])...);
}
template <class, int...>
struct Indices {};

}  // namespace stand_in

#define blockIdx (stand_in::Index{unsigned(stand_in::warp / stand_in::warps_per_block)})
#define threadIdx \
  (stand_in::Index{unsigned(stand_in::warp % stand_in::warps_per_block * 32 + emulator->lane)})

// In warp.cuh, `asm(...)` does nothing, and `asm volatile(...)` reads the lane's number into `id`.
#define asm(...)
#define volatile(...) (""); id = emulator->lane
#define __builtin_assume(fact)

inline void __syncwarp(unsigned mask) { stand_in::meet(Meeting::BARRIER, mask, 0); }
template <class T>
T __shfl_sync(unsigned mask, T value, int lane) {
  stand_in::Word word = 0;
  __builtin_memcpy(&word, &value, sizeof value);
  return from_word<T>(stand_in::meet(Meeting::SHUFFLE, mask, word)[lane & 31]);
}
inline int __any_sync(unsigned mask, int flag) {
  return stand_in::reduce(mask, flag, [](int a, int b) { return a || b; });
}
inline int __reduce_min_sync(unsigned mask, int value) {
  return stand_in::reduce(mask, value, [](int a, int b) { return a < b ? a : b; });
}
inline int __reduce_max_sync(unsigned mask, int value) {
  return stand_in::reduce(mask, value, [](int a, int b) { return a > b ? a : b; });
}
inline int __reduce_add_sync(unsigned mask, int value) {
  return stand_in::reduce(mask, value, [](int a, int b) { return a + b; });
}

#define atomicAdd(target, value) stand_in::exchange(target, *(target) + (value))
#define atomicMin(target, value) \
  stand_in::exchange(target, *(target) < (value) ? *(target) : (value))
#define atomicMax(target, value) \
  stand_in::exchange(target, *(target) > (value) ? *(target) : (value))
#define atomicOr(target, value) stand_in::exchange(target, *(target) | (value))
#define atomicAnd(target, value) stand_in::exchange(target, *(target) & (value))
#define __umul64hi(a, b) stand_in::Word((unsigned __int128)(a) * (b) >> 64)
#define __ffs __builtin_ffs
#define __popc __builtin_popcount
#define __fsqrt_rn __builtin_sqrtf
#define __dsqrt_rn __builtin_sqrt
extern "C" double floor(double), ceil(double);

#define STAND_IN_ENTRY(kernel, ...)                                                             \
  EXPORT void launch_##kernel##_row(int warp, unsigned char*, const stand_in::Word* pointers) { \
    stand_in::warp = warp;                                                                      \
    stand_in::call(gpusolve::launch_##kernel, pointers, stand_in::Indices<int, __VA_ARGS__>{}); \
  }

EXPORT void set_block(int threads) { stand_in::warps_per_block = threads / 32; }
