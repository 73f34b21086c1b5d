// Sleeps and time-outs. The real call is made with no time-out to speak of, and ledverif is told the
// deadline. When chip time gets there, ledverif hangs up, and the kernel turns that into a signal to this
// thread.
#include "preload.h"

#include <linux/futex.h>
#include <poll.h>
#include <pthread.h>
#include <semaphore.h>
#include <stdarg.h>
#include <sys/epoll.h>
#include <sys/select.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <sys/time.h>
#include <threads.h>

#define WAKE (SIGRTMAX - 3)
#define MILLISECOND 1000000L
#define CENTURIES (1L << 33)

// What the real call is given. A lock that a signal interrupts waits again, and then finds this in the past.
static PER_THREAD struct timespec timeout;

static void expire(int signal) { timeout.tv_sec = 0; }

struct wait {
  int64_t deadline;
  int link;  // or -1, if the deadline had passed
  sigset_t before, during;
};

// WAKE stays blocked until the real call takes `during` as its mask.
static struct wait begin(int64_t deadline, const sigset_t* mask) {
  struct wait wait = {deadline, -1};
  if (deadline <= shared()->now) count_poll();
  sigemptyset(&wait.during);
  sigaddset(&wait.during, WAKE);
  pthread_sigmask(SIG_BLOCK, &wait.during, &wait.before);
  wait.during = mask ? *mask : wait.before;
  sigdelset(&wait.during, WAKE);
  timeout.tv_sec = deadline > shared()->now ? CENTURIES : 0;
  if (!timeout.tv_sec) return wait;

  sigaction(WAKE, &(struct sigaction){.sa_handler = expire, .sa_flags = SA_RESTART | SA_ONSTACK}, NULL);
  wait.link = connect_to_ledverif();
  fcntl(wait.link, F_SETOWN_EX, &(struct f_owner_ex){F_OWNER_TID, gettid()});
  fcntl(wait.link, F_SETSIG, WAKE);
  fcntl(wait.link, F_SETFL, O_ASYNC);
  send_request(wait.link, (struct request){WAIT, {deadline}}, NULL, -1);
  return wait;
}

// Gives whether the deadline has come.
static bool end(struct wait* wait) {
  int error = errno;
  if (wait->link >= 0) {
    fcntl(wait->link, F_SETFL, 0);
    shutdown(wait->link, SHUT_RDWR);  // a fork may have copied the descriptor
    close(wait->link);
    sigset_t letting_in = wait->before;  // a WAKE that is still on its way
    sigdelset(&letting_in, WAKE);
    pthread_sigmask(SIG_SETMASK, &letting_in, NULL);
  }
  pthread_sigmask(SIG_SETMASK, &wait->before, NULL);
  errno = error;
  return shared()->now >= wait->deadline;
}

static bool is_valid(const struct timespec* time) {
  return time && time->tv_sec >= 0 && time->tv_nsec >= 0 && time->tv_nsec < SECOND;
}

static int64_t after(const struct timespec* length) { return shared()->now + nanoseconds(length); }

static struct timespec left_until(int64_t deadline) {
  int64_t now = shared()->now;
  return timespec_of(deadline > now ? deadline - now : 0);
}

// Descriptors. `call` gives how many are ready, and uses `wait.during`.

#define READY_BY(deadline, mask, call)                     \
  ({                                                       \
    struct wait wait = begin(deadline, mask);              \
    if (wait.link >= 0) stop_polling();                    \
    int ready = call;                                      \
    end(&wait) && ready < 0 && errno == EINTR ? 0 : ready; \
  })

static const struct timespec* or_forever(int milliseconds, struct timespec* length) {
  *length = timespec_of(milliseconds * MILLISECOND);
  return milliseconds < 0 ? NULL : length;
}

int ppoll(struct pollfd* files, nfds_t count, const struct timespec* length, const sigset_t* mask) {
  if (!is_valid(length)) return REAL(ppoll)(files, count, length, mask);
  return READY_BY(after(length), mask, REAL(ppoll)(files, count, &timeout, &wait.during));
}

int poll(struct pollfd* files, nfds_t count, int milliseconds) {
  return ppoll(files, count, or_forever(milliseconds, &(struct timespec){0}), NULL);
}

int __poll_chk(struct pollfd* files, nfds_t count, int milliseconds, size_t room) {
  if (count > room / sizeof *files) return REAL(__poll_chk)(files, count, milliseconds, room);
  return poll(files, count, milliseconds);
}

int __ppoll_chk(struct pollfd* files, nfds_t count, const struct timespec* length, const sigset_t* mask,
                size_t room) {
  if (count > room / sizeof *files) return REAL(__ppoll_chk)(files, count, length, mask, room);
  return ppoll(files, count, length, mask);
}

int pselect(int count, fd_set* in, fd_set* out, fd_set* odd, const struct timespec* length,
            const sigset_t* mask) {
  if (!is_valid(length)) return REAL(pselect)(count, in, out, odd, length, mask);
  int found = READY_BY(after(length), mask, REAL(pselect)(count, in, out, odd, &timeout, &wait.during));
  fd_set* sets[] = {in, out, odd};  // which an interrupted call leaves as they were
  for (int index = 0; index < 3 && !found; index++)
    if (sets[index]) memset(sets[index], 0, (count + NFDBITS - 1) / NFDBITS * sizeof(fd_mask));
  return found;
}

int select(int count, fd_set* in, fd_set* out, fd_set* odd, struct timeval* limit) {
  if (!limit || limit->tv_sec < 0 || limit->tv_usec < 0) return REAL(select)(count, in, out, odd, limit);
  struct timespec length = {limit->tv_sec + limit->tv_usec / 1000000, limit->tv_usec % 1000000 * 1000};
  int64_t deadline = after(&length);
  int found = pselect(count, in, out, odd, &length, NULL);
  length = left_until(deadline);
  TIMESPEC_TO_TIMEVAL(limit, &length);
  return found;
}

int epoll_pwait2(int set, struct epoll_event* events, int room, const struct timespec* length,
                 const sigset_t* mask) {
  if (!length) return REAL(epoll_pwait)(set, events, room, -1, mask);
  if (!is_valid(length)) return with_errno(-EINVAL);
  return READY_BY(after(length), mask,
                  REAL(epoll_pwait)(set, events, room, wait.link < 0 ? 0 : -1, &wait.during));
}

int epoll_pwait(int set, struct epoll_event* events, int room, int milliseconds, const sigset_t* mask) {
  return epoll_pwait2(set, events, room, or_forever(milliseconds, &(struct timespec){0}), mask);
}

int epoll_wait(int set, struct epoll_event* events, int room, int milliseconds) {
  return epoll_pwait(set, events, room, milliseconds, NULL);
}

// Sleeps.

int clock_nanosleep(clockid_t clock, int flags, const struct timespec* time, struct timespec* left) {
  if (!follows_chip_time(clock) || !is_valid(time)) return REAL(clock_nanosleep)(clock, flags, time, left);
  int64_t deadline = flags & TIMER_ABSTIME ? chip_time_of(time) : after(time);
  if (!READY_BY(deadline, NULL, REAL(ppoll)(NULL, 0, &timeout, &wait.during))) return 0;
  if (left && !(flags & TIMER_ABSTIME)) *left = left_until(deadline);
  return EINTR;
}

int nanosleep(const struct timespec* length, struct timespec* left) {
  return with_errno(-clock_nanosleep(CLOCK_MONOTONIC, 0, length, left));
}
ALIAS(thrd_sleep, nanosleep);

int usleep(useconds_t microseconds) {
  struct timespec length = timespec_of(microseconds * 1000L);
  return nanosleep(&length, NULL);
}

unsigned sleep(unsigned seconds) {
  struct timespec left = {seconds, 0};
  return nanosleep(&left, &left) ? left.tv_sec : 0;
}

int sigtimedwait(const sigset_t* wanted, siginfo_t* about, const struct timespec* length) {
  if (!is_valid(length)) return REAL(sigtimedwait)(wanted, about, length);
  sigset_t with_wake = *wanted;
  sigaddset(&with_wake, WAKE);
  struct wait wait = begin(after(length), NULL);
  int signal = REAL(sigtimedwait)(&with_wake, about, &timeout);
  end(&wait);
  return signal == WAKE ? with_errno(-EAGAIN) : signal;
}

// Locks. `call` uses `timeout`. How often threads meet at a lock is chance, so the clock reading that gave
// the deadline must not bring the thread any nearer to being seen as polling.

#define LOCKED_BY(deadline, call)                                        \
  ({                                                                     \
    struct wait wait = begin(deadline, NULL);                            \
    if (wait.link >= 0) discount_poll();                                 \
    pthread_sigmask(SIG_SETMASK, &wait.during, NULL);                    \
    long result = call;                                                  \
    if (end(&wait) && result == -1 && errno == EINTR) errno = ETIMEDOUT; \
    result;                                                              \
  })

// Both forms of a timed lock, by way of the one that names its clock.
#define TIMED_LOCK(timed, clocked, arguments, ...)                                          \
  int clocked(__VA_ARGS__, clockid_t clock, const struct timespec* time) {                  \
    if (!is_valid(time)) return REAL(clocked)(UNPACK arguments, clock, time);               \
    return LOCKED_BY(chip_time_of(time), REAL(clocked)(UNPACK arguments, clock, &timeout)); \
  }                                                                                         \
  int timed(__VA_ARGS__, const struct timespec* time) {                                     \
    return clocked(UNPACK arguments, CLOCK_REALTIME, time);                                 \
  }
#define UNPACK(...) __VA_ARGS__

TIMED_LOCK(sem_timedwait, sem_clockwait, (semaphore), sem_t* semaphore)
TIMED_LOCK(pthread_mutex_timedlock, pthread_mutex_clocklock, (mutex), pthread_mutex_t* mutex)
TIMED_LOCK(pthread_rwlock_timedrdlock, pthread_rwlock_clockrdlock, (lock), pthread_rwlock_t* lock)
TIMED_LOCK(pthread_rwlock_timedwrlock, pthread_rwlock_clockwrlock, (lock), pthread_rwlock_t* lock)
TIMED_LOCK(pthread_timedjoin_np, pthread_clockjoin_np, (thread, value), pthread_t thread, void** value)
TIMED_LOCK(pthread_cond_timedwait, pthread_cond_clockwait, (condition, mutex), pthread_cond_t* condition,
           pthread_mutex_t* mutex)

// Python reads the clock before it takes any lock, timed or not.
int sem_wait(sem_t* semaphore) {
  discount_poll();
  return REAL(sem_wait)(semaphore);
}

int sem_trywait(sem_t* semaphore) {
  discount_poll();
  return REAL(sem_trywait)(semaphore);
}

int cnd_timedwait(cnd_t* condition, mtx_t* mutex, const struct timespec* time) {
  return LOCKED_BY(chip_time_of(time), REAL(cnd_timedwait)(condition, mutex, &timeout));
}

int mtx_timedlock(mtx_t* mutex, const struct timespec* time) {
  return LOCKED_BY(chip_time_of(time), REAL(mtx_timedlock)(mutex, &timeout));
}

// C++'s futures and Rust's locks wait on a futex themselves.
long syscall(long number, ...) {
  long word[6];
  va_list rest;
  va_start(rest, number);
  for (int index = 0; index < 6; index++) word[index] = va_arg(rest, long);
  va_end(rest);
  if (number == SYS_clock_gettime) return clock_gettime(word[0], (struct timespec*)word[1]);
  int operation = word[1] & FUTEX_CMD_MASK;
  const struct timespec* time = (const struct timespec*)word[3];
  if (number != SYS_futex || (operation != FUTEX_WAIT && operation != FUTEX_WAIT_BITSET) || !is_valid(time))
    return REAL(syscall)(number, word[0], word[1], word[2], word[3], word[4], word[5]);
  return LOCKED_BY(operation == FUTEX_WAIT ? after(time) : chip_time_of(time),
                   REAL(syscall)(number, word[0], word[1], word[2], &timeout, word[4], word[5]));
}
