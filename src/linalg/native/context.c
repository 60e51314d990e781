// A second thread that sleeps between jobs, and scratch memory that goes straight back to the system.
#define _GNU_SOURCE
#include <immintrin.h>
#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <time.h>
#include <unistd.h>

#include "kernels.h"

// Kernel calls come in bursts, and waking a thread takes about as long as this.
#define LINGER_NANOSECONDS 100000
// The gaps between longer jobs are longer too, so the wait grows to half the last job's time, up to this.
#define MAX_LINGER_NANOSECONDS 2000000
#define PATIENCE_NANOSECONDS 50000
#define KEPT_SCRATCH_BYTES (4 << 20)

enum { IDLE, OFFERED, TAKEN, CLOSING };

struct Context {
  bool allowed, started, failed, avx512;
  pthread_t thread;
  // The core that the second thread is kept off, or -1.
  int avoided_core;
  pthread_mutex_t lock;
  pthread_cond_t wake;
  atomic_int state;
  atomic_bool asleep;
  Task *task;
  void *job;
  Size count;
  atomic_ptrdiff_t next_part;
  char *scratch;
  size_t scratch_bytes;
};

static int64_t read_clock(clockid_t clock) {
  struct timespec time = {0};
  clock_gettime(clock, &time);
  return time.tv_sec * 1000000000LL + time.tv_nsec;
}

static int64_t now(void) { return read_clock(CLOCK_MONOTONIC); }

static void run_remaining(Context *context, int thread) {
  for (Size part; (part = context->next_part++) < context->count;) context->task(context->job, part, thread);
}

static void wait_for_news(Context *context, int64_t linger) {
  for (int64_t until = now() + linger; now() < until; _mm_pause()) {
    if (context->state != IDLE) return;
  }
  pthread_mutex_lock(&context->lock);
  context->asleep = true;
  if (context->state == IDLE) pthread_cond_wait(&context->wake, &context->lock);
  context->asleep = false;
  pthread_mutex_unlock(&context->lock);
}

static void *serve(void *argument) {
  Context *context = argument;
  for (int64_t worked = 0;;) {
    wait_for_news(context, smaller(LINGER_NANOSECONDS + worked / 2, MAX_LINGER_NANOSECONDS));
    worked = 0;
    int seen = OFFERED;
    if (atomic_compare_exchange_strong(&context->state, &seen, TAKEN)) {
      int64_t start = now();
      run_remaining(context, 1);
      context->state = IDLE;
      worked = now() - start;
    } else if (seen == CLOSING) {
      return NULL;
    }
  }
}

static void announce(Context *context, int state) {
  context->state = state;
  if (!context->asleep) return;
  pthread_mutex_lock(&context->lock);
  pthread_cond_signal(&context->wake);
  pthread_mutex_unlock(&context->lock);
}

// Linux often wakes a thread on its waker's core even when another is idle, and is slow to move it.
static void keep_apart(Context *context) {
  int core = sched_getcpu();
  cpu_set_t cores;
  if (core < 0 || core == context->avoided_core || sched_getaffinity(0, sizeof cores, &cores)) return;
  context->avoided_core = core;
  CPU_CLR(core, &cores);
  if (CPU_COUNT(&cores) > 0) pthread_setaffinity_np(context->thread, sizeof cores, &cores);
}

static void lend_core(Context *context) {
  int core = sched_getcpu();
  if (core < 0) return;
  cpu_set_t cores;
  CPU_ZERO(&cores);
  CPU_SET(core, &cores);
  pthread_setaffinity_np(context->thread, sizeof cores, &cores);
  context->avoided_core = -1;
}

// Spins while the second thread runs. If its clock stands still it has lost its core, and is given this one.
static void await_second_thread(Context *context) {
  clockid_t clock;
  bool has_clock = !pthread_getcpuclockid(context->thread, &clock);
  for (int64_t before = -1, used; has_clock; before = used) {
    for (int64_t until = now() + PATIENCE_NANOSECONDS; now() < until; _mm_pause()) {
      if (context->state == IDLE) return;
    }
    if ((used = read_clock(clock)) == before) break;
  }
  lend_core(context);
  while (context->state != IDLE) sched_yield();
}

void run_parts(Context *context, Size work, Task *task, void *job, Size count) {
  if (!context->allowed || count < 2 || work < SPLIT_WORK) {
    for (Size part = 0; part < count; part++) task(job, part, 0);
    return;
  }
  context->task = task;
  context->job = job;
  context->count = count;
  context->next_part = 1;
  keep_apart(context);
  announce(context, OFFERED);
  task(job, 0, 0);
  run_remaining(context, 0);
  // Withdraw an offer that was never taken, so that a thread with no core to run on holds nothing up.
  int seen = OFFERED;
  if (!atomic_compare_exchange_strong(&context->state, &seen, IDLE)) await_second_thread(context);
}

void allow_second_thread(Context *context, bool allowed) {
  if (allowed && !context->started)
    context->started = !pthread_create(&context->thread, NULL, serve, context);
  context->allowed = allowed && context->started;
}

bool has_second_thread(const Context *context) { return context->allowed; }

void allow_avx512(Context *context, bool allowed) {
  context->avx512 = allowed && __builtin_cpu_supports("avx512f");
}

bool has_avx512(const Context *context) { return context->avx512; }

// Takes the whole pages within the range, and says whether the system has followed the advice.
static bool advise(char *start, size_t bytes, int advice) {
  uintptr_t page = sysconf(_SC_PAGESIZE);
  uintptr_t first = ((uintptr_t)start + page - 1) & -page, end = ((uintptr_t)start + bytes) & -page;
  return first < end && !madvise((void *)first, end - first, advice);
}

void prefer_huge_pages(char *start, size_t bytes) {
#ifdef MADV_HUGEPAGE
  advise(start, bytes, MADV_HUGEPAGE);
#endif
}

// Leaves zeros: discarded pages come back so, and the rest is written.
void discard_pages(char *start, size_t bytes) {
  uintptr_t page = sysconf(_SC_PAGESIZE);
  size_t head = -(uintptr_t)start % page, tail = ((uintptr_t)start + bytes) % page;
  if (!advise(start, bytes, MADV_DONTNEED)) head = bytes, tail = 0;
  memset(start, 0, head);
  memset(start + bytes - tail, 0, tail);
}

static void free_scratch(Context *context) {
  if (context->scratch) munmap(context->scratch, context->scratch_bytes);
  context->scratch = NULL;
  context->scratch_bytes = 0;
}

double *scratch(Context *context, Size count) {
  size_t bytes = (count * sizeof(double) / KEPT_SCRATCH_BYTES + 1) * KEPT_SCRATCH_BYTES;
  if (bytes > context->scratch_bytes) {
    free_scratch(context);
    char *pages = mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANON, -1, 0);
    context->failed = pages == MAP_FAILED;
    if (context->failed) return NULL;
    prefer_huge_pages(pages, bytes);
    context->scratch = pages;
    context->scratch_bytes = bytes;
  }
  return (double *)context->scratch;
}

bool take_failure(Context *context) {
  bool failed = context->failed;
  if (failed) context->failed = false;
  return failed;
}

void trim_scratch(Context *context) {
  if (context->scratch_bytes > KEPT_SCRATCH_BYTES) free_scratch(context);
}

Context *context_create(void) {
  Context *context = calloc(1, sizeof(Context));
  if (!context) return NULL;
  context->avoided_core = -1;
  allow_avx512(context, true);
  pthread_mutex_init(&context->lock, NULL);
  pthread_cond_init(&context->wake, NULL);
  return context;
}

void context_destroy(Context *context) {
  if (context->started) {
    announce(context, CLOSING);
    pthread_join(context->thread, NULL);
  }
  pthread_cond_destroy(&context->wake);
  pthread_mutex_destroy(&context->lock);
  free_scratch(context);
  free(context);
}
