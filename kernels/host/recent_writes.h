// Remembers which lanes have written where since the warp's last barrier.

#include <stddef.h>
#include <string.h>

struct Write {
  const char* address;
  unsigned long long period;  // Between which two barriers.
  unsigned lanes;
  unsigned bytes;
  char before[4];
  const void* code;
};

// Memory is followed in pieces of up to four bytes. Two pieces that share a slot evict each other,
// which can hide a race but never invents one.
class RecentWrites {
 public:
  void forget() { ++period_; }

  void add(const void* start, size_t bytes, int lane, const void* code) {
    for (size_t done = 0; done < bytes; done += 4) {
      const char* address = static_cast<const char*>(start) + done;
      Write& write = slot(address);
      if (write.address != address || write.period != period_) {
        write = {address, period_, 0, unsigned(bytes - done < 4 ? bytes - done : 4), {}, code};
        memcpy(write.before, address, write.bytes);
      }
      write.lanes |= 1u << lane;
    }
  }

  // A change that only other lanes have made. Lanes that all write one value need no barrier.
  const Write* unseen_by(int lane, const void* start, size_t bytes) {
    for (size_t done = 0; done < bytes; done += 4) {
      const char* address = static_cast<const char*>(start) + done;
      const Write& write = slot(address);
      if (write.address == address && write.period == period_ && !(write.lanes >> lane & 1) &&
          memcmp(write.before, address, write.bytes) != 0) {
        return &write;
      }
    }
    return nullptr;
  }

 private:
  static constexpr size_t SLOTS = 1 << 16;

  Write& slot(const char* address) {
    size_t number = size_t(address);
    return writes_[(number / 4 + number % 4 * (SLOTS / 4)) % SLOTS];
  }

  unsigned long long period_;
  Write writes_[SLOTS];
};
