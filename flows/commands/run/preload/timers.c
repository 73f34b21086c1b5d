// Alarms and timers. ledverif keeps them, and sends the signal or counts the expiry on chip time.
#include "preload.h"

#include <sys/eventfd.h>
#include <sys/time.h>
#include <sys/timerfd.h>

#define ALARM (-1)  // as in protocol.py
#define ID_OF_FILE(descriptor) (-2 - (descriptor))
#define MOST_TIMERS 64

struct timer {
  int64_t id;
  int signal;  // or 0 for a timer file, which is `value`
  intptr_t value;
};

// With no `setting`, only reads the timer.
static int set(struct timer timer, bool absolute, const struct itimerspec* setting, struct itimerspec* old) {
  struct request request = {GET_TIMER, {timer.id}};
  if (setting) {
    const struct timespec *first = &setting->it_value, *period = &setting->it_interval;
    if ((first->tv_sec | first->tv_nsec | period->tv_sec | period->tv_nsec) < 0) return with_errno(-EINVAL);
    if (first->tv_nsec >= SECOND || period->tv_nsec >= SECOND) return with_errno(-EINVAL);
    int64_t deadline = absolute ? chip_time_of(first) : shared()->now + nanoseconds(first);
    deadline = !nanoseconds(first) ? 0 : deadline > 0 ? deadline : 1;
    request =
        (struct request){SET_TIMER, {timer.id, deadline, nanoseconds(period), timer.signal, timer.value}};
  }
  struct order was = call(request, NULL, setting && !timer.signal ? timer.value : -1);
  if (old)
    *old = (struct itimerspec){.it_value = timespec_of(was.first), .it_interval = timespec_of(was.second)};
  return 0;
}

static int set_alarm(const struct itimerval* setting, struct itimerval* old) {
  struct itimerspec fine = {0}, was;
  if (setting) {
    TIMEVAL_TO_TIMESPEC(&setting->it_value, &fine.it_value);
    TIMEVAL_TO_TIMESPEC(&setting->it_interval, &fine.it_interval);
  }
  if (set((struct timer){ALARM, SIGALRM}, false, setting ? &fine : NULL, &was)) return -1;
  if (old) {
    TIMESPEC_TO_TIMEVAL(&old->it_value, &was.it_value);
    TIMESPEC_TO_TIMEVAL(&old->it_interval, &was.it_interval);
  }
  return 0;
}

int setitimer(__itimer_which_t which, const struct itimerval* setting, struct itimerval* old) {
  if (which != ITIMER_REAL) return REAL(setitimer)(which, setting, old);
  return set_alarm(setting ? setting : &(struct itimerval){0}, old);
}

int getitimer(__itimer_which_t which, struct itimerval* setting) {
  return which == ITIMER_REAL ? set_alarm(NULL, setting) : REAL(getitimer)(which, setting);
}

unsigned alarm(unsigned seconds) {
  struct itimerval old = {0};
  set_alarm(&(struct itimerval){.it_value = {seconds, 0}}, &old);
  long rounded = old.it_value.tv_sec + (old.it_value.tv_usec >= 500000);
  return rounded ? rounded : old.it_value.tv_usec > 0;
}

useconds_t ualarm(useconds_t first, useconds_t period) {
  struct itimerval old;
  if (set_alarm(&(struct itimerval){{0, period}, {0, first}}, &old)) return -1;
  return old.it_value.tv_sec * 1000000 + old.it_value.tv_usec;
}

// A POSIX timer that sends a signal is a place in this table. Any other kind is left to the kernel.
static struct timer timers[MOST_TIMERS];

static bool is_ours(timer_t id) { return (uintptr_t)id - (uintptr_t)timers < sizeof timers; }

int timer_create(clockid_t clock, struct sigevent* event, timer_t* id) {
  if (!follows_chip_time(clock) || (event && event->sigev_notify != SIGEV_SIGNAL))
    return REAL(timer_create)(clock, event, id);
  int signal = event ? event->sigev_signo : SIGALRM;
  if (signal < 1 || signal > SIGRTMAX) return with_errno(-EINVAL);
  for (struct timer* timer = timers; timer < timers + MOST_TIMERS; timer++) {
    if (!__sync_bool_compare_and_swap(&timer->signal, 0, signal)) continue;
    *timer = (struct timer){timer - timers, signal, event ? (intptr_t)event->sigev_value.sival_ptr : 0};
    *id = timer;
    return 0;
  }
  return with_errno(-EAGAIN);
}

int timer_settime(timer_t id, int flags, const struct itimerspec* setting, struct itimerspec* old) {
  if (!is_ours(id)) return REAL(timer_settime)(id, flags, setting, old);
  return set(*(struct timer*)id, flags & TIMER_ABSTIME, setting, old);
}

int timer_gettime(timer_t id, struct itimerspec* setting) {
  return is_ours(id) ? set(*(struct timer*)id, false, NULL, setting) : REAL(timer_gettime)(id, setting);
}

int timer_getoverrun(timer_t id) { return is_ours(id) ? 0 : REAL(timer_getoverrun)(id); }

int timer_delete(timer_t id) {
  if (!is_ours(id)) return REAL(timer_delete)(id);
  set(*(struct timer*)id, false, &(struct itimerspec){0}, NULL);
  return ((struct timer*)id)->signal = 0;
}

// A timer file reads just as an event counter does.
int timerfd_create(clockid_t clock, int flags) { return eventfd(0, flags); }

int timerfd_settime(int descriptor, int flags, const struct itimerspec* setting, struct itimerspec* old) {
  if (fcntl(descriptor, F_GETFD) < 0) return -1;
  return set((struct timer){ID_OF_FILE(descriptor), 0, descriptor}, flags & TFD_TIMER_ABSTIME, setting, old);
}

int timerfd_gettime(int descriptor, struct itimerspec* setting) {
  return timerfd_settime(descriptor, 0, NULL, setting);
}
