// The cpu backend's threads. They sleep between launches and take rows as they come free.

#include <pthread.h>
#include <stddef.h>
#include <stdlib.h>

namespace {

constexpr size_t STACK_BYTES = 8 << 20;
constexpr int BATCHES_PER_THREAD = 32;  // Enough to balance uneven rows, few enough to be cheap.

struct Launch {
  Entry entry;
  const unsigned long long* words;
  unsigned char* scratch;
  size_t scratch_stride;
  long long next_row, last_row, batch;
};

struct Pool {
  pthread_mutex_t mutex;
  pthread_cond_t seat_free, all_done;
  Launch* launch;
  int seats;  // How many more workers may join the launch. A seat's number picks its scratch.
  int busy;
  bool closing;
  int worker_count;
  pthread_t* workers;
};

void take_rows(Launch& launch, int seat) {
  unsigned char* scratch = launch.scratch + seat * launch.scratch_stride;
  for (;;) {
    long long row = __atomic_fetch_add(&launch.next_row, launch.batch, __ATOMIC_RELAXED);
    if (row >= launch.last_row) return;
    long long end = row + launch.batch < launch.last_row ? row + launch.batch : launch.last_row;
    for (; row < end; ++row) launch.entry(int(row), scratch, launch.words);
  }
}

void* work(void* argument) {
  Pool& pool = *static_cast<Pool*>(argument);
  pthread_mutex_lock(&pool.mutex);
  while (!pool.closing) {
    if (pool.seats == 0) {
      pthread_cond_wait(&pool.seat_free, &pool.mutex);
      continue;
    }
    int seat = pool.seats--;
    ++pool.busy;
    pthread_mutex_unlock(&pool.mutex);
    take_rows(*pool.launch, seat);
    pthread_mutex_lock(&pool.mutex);
    pool.seats = 0;  // No rows are left.
    if (--pool.busy == 0) pthread_cond_signal(&pool.all_done);
  }
  pthread_mutex_unlock(&pool.mutex);
  return nullptr;
}

}  // namespace

// The entry of a joint launch. Its words are the kernel's entry, the table, and how many parts and
// arguments that has.
EXPORT void launch_part(int row, unsigned char* scratch, const Part::Word* joint) {
  int count = int(joint[3]);
  const Part& part = Part::of_row(from_word<Part::Word*>(joint[1]), int(joint[2]), count, row);
  if (!part.is_open()) return;
  Part::Word words[64];  // as many as `live` has bits
  for (int index = 0; index < count; ++index) words[index] = part.argument<Part::Word>(index);
  from_word<Entry>(joint[0])(part.own_row(row), scratch, words);
}

// The caller is one of the threads. If the system refuses some, the others take their rows.
EXPORT void* open_pool(int threads) {
  Pool* pool = static_cast<Pool*>(calloc(1, sizeof(Pool)));
  pool->workers = static_cast<pthread_t*>(calloc(threads, sizeof(pthread_t)));
  pthread_mutex_init(&pool->mutex, nullptr);
  pthread_cond_init(&pool->seat_free, nullptr);
  pthread_cond_init(&pool->all_done, nullptr);
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  pthread_attr_setstacksize(&attributes, STACK_BYTES);
  while (pool->worker_count < threads - 1 &&
         pthread_create(&pool->workers[pool->worker_count], &attributes, work, pool) == 0) {
    ++pool->worker_count;
  }
  pthread_attr_destroy(&attributes);
  return pool;
}

EXPORT void close_pool(void* handle) {
  Pool* pool = static_cast<Pool*>(handle);
  pthread_mutex_lock(&pool->mutex);
  pool->closing = true;
  pthread_cond_broadcast(&pool->seat_free);
  pthread_mutex_unlock(&pool->mutex);
  for (int i = 0; i < pool->worker_count; ++i) pthread_join(pool->workers[i], nullptr);
  free(pool->workers);
  free(pool);
}

// `scratch` has a part for each thread, or for each row if those are fewer.
EXPORT void run_rows(void* handle, Entry entry, int first, int last,
                     const unsigned long long* words, unsigned char* scratch,
                     size_t scratch_stride) {
  Pool& pool = *static_cast<Pool*>(handle);
  int rows = last - first;
  int helpers = rows - 1 < pool.worker_count ? rows - 1 : pool.worker_count;
  int batch = 1 + rows / ((helpers + 1) * BATCHES_PER_THREAD);
  Launch launch{entry, words, scratch, scratch_stride, first, last, batch};
  if (helpers == 0) return take_rows(launch, 0);

  pthread_mutex_lock(&pool.mutex);
  pool.launch = &launch;
  pool.seats = helpers;
  pthread_mutex_unlock(&pool.mutex);
  pthread_cond_broadcast(&pool.seat_free);
  take_rows(launch, 0);

  // A short launch ends here without waiting for workers that have not woken yet.
  pthread_mutex_lock(&pool.mutex);
  pool.seats = 0;
  while (pool.busy > 0) pthread_cond_wait(&pool.all_done, &pool.mutex);
  pthread_mutex_unlock(&pool.mutex);
}
