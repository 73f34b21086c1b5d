// The clocks show chip time: the monotonic ones from 0, and the calendar from a fixed date.
#include "preload.h"

#include <sched.h>
#include <sys/time.h>

#define EPOCH (1767225600 * SECOND)  // 2026-01-01 00:00 UTC
#define FREE_POLLS 1000              // in a row, before a thread is taken to be spinning
#define POLLS_IN_A_STEP 10

static PER_THREAD long polls, steps;

void stop_polling(void) { polls = steps = 0; }
void discount_poll(void) { polls -= polls > 0; }

// This poll may yet be discounted, so only those before it decide.
void count_poll(void) {
  if (polls++ < FREE_POLLS + steps * POLLS_IN_A_STEP) return;
  call((struct request){POLL, {gettid(), steps++ == 0}}, NULL, -1);
}

int sched_yield(void) {
  count_poll();
  return REAL(sched_yield)();
}

static bool is_calendar(clockid_t clock) {
  return clock == CLOCK_REALTIME || clock == CLOCK_REALTIME_COARSE || clock == CLOCK_TAI;
}

bool follows_chip_time(clockid_t clock) {
  return is_calendar(clock) || clock == CLOCK_MONOTONIC || clock == CLOCK_MONOTONIC_RAW ||
         clock == CLOCK_MONOTONIC_COARSE || clock == CLOCK_BOOTTIME;
}

int64_t nanoseconds(const struct timespec* time) {
  if (time->tv_sec < 0) return 0;
  return time->tv_sec < NEVER / SECOND ? time->tv_sec * SECOND + time->tv_nsec : NEVER;
}

struct timespec timespec_of(int64_t time) { return (struct timespec){time / SECOND, time % SECOND}; }

// The two kinds are decades apart, so the value tells which it is. A condition variable does not.
int64_t chip_time_of(const struct timespec* shown) {
  int64_t time = nanoseconds(shown);
  return time > EPOCH / 2 ? time - EPOCH : time;
}

int clock_gettime(clockid_t clock, struct timespec* time) {
  if (!follows_chip_time(clock)) return REAL(clock_gettime)(clock, time);
  // A shell polls by starting `date` again and again, so all programs' first readings count as one poller's.
  static bool has_read;
  if (!__atomic_exchange_n(&has_read, true, __ATOMIC_RELAXED)) call((struct request){POLL}, NULL, -1);
  count_poll();
  *time = timespec_of(shared()->now + (is_calendar(clock) ? EPOCH : 0));
  return 0;
}

int gettimeofday(struct timeval* time, void* zone) {
  struct timespec now;
  clock_gettime(CLOCK_REALTIME, &now);
  if (time) TIMESPEC_TO_TIMEVAL(time, &now);
  if (zone) memset(zone, 0, sizeof(struct timezone));
  return 0;
}

time_t time(time_t* seconds) {
  struct timespec now;
  clock_gettime(CLOCK_REALTIME, &now);
  return seconds ? *seconds = now.tv_sec : now.tv_sec;
}

int timespec_get(struct timespec* time, int base) {
  if (base != TIME_UTC) return REAL(timespec_get)(time, base);
  clock_gettime(CLOCK_REALTIME, time);
  return base;
}
