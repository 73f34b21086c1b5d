// Waits for ten seconds in every way that there is. Prints each call's result, and the milliseconds that it
// took.
#include <poll.h>
#include <pthread.h>
#include <semaphore.h>
#include <signal.h>
#include <sys/epoll.h>
#include <sys/select.h>
#include <sys/time.h>
#include <sys/timerfd.h>
#include <threads.h>
#include <unistd.h>

#include <cerrno>
#include <condition_variable>
#include <cstdio>
#include <future>
#include <thread>

using namespace std::chrono_literals;

static const timespec TEN = {10, 0};
static int signal_value;

static const timespec* in_ten(clockid_t clock) {
  static timespec time;
  clock_gettime(clock, &time);
  time.tv_sec += 10;
  return &time;
}

#define TIME(name, ...)                                            \
  {                                                                \
    auto start = std::chrono::steady_clock::now();                 \
    long result = (__VA_ARGS__);                                   \
    result = result == -1 ? -errno : result;                       \
    long taken = (std::chrono::steady_clock::now() - start) / 1ms; \
    printf("%s: %ld after %ld\n", name, result, taken);            \
  }

int main() {
  struct sigaction noting = {};
  noting.sa_sigaction = [](int, siginfo_t* about, void*) { signal_value = about->si_value.sival_int; };
  noting.sa_flags = SA_SIGINFO;
  sigaction(SIGALRM, &noting, nullptr);

  TIME("sleep", sleep(10));
  TIME("usleep", usleep(10'000'000));
  TIME("nanosleep", nanosleep(&TEN, nullptr));
  TIME("clock_nanosleep", clock_nanosleep(CLOCK_REALTIME, TIMER_ABSTIME, in_ten(CLOCK_REALTIME), nullptr));
  TIME("thrd_sleep", thrd_sleep(&TEN, nullptr));
  TIME("sleep cut short", alarm(10), sleep(25));

  int ends[2];
  if (pipe(ends)) return 1;
  pollfd input = {ends[0], POLLIN, 0};
  int events = epoll_create1(0);
  epoll_event event = {EPOLLIN, {}};
  epoll_ctl(events, EPOLL_CTL_ADD, ends[0], &event);
  fd_set set = {};
  FD_SET(ends[0], &set);
  timeval limit = {10, 0};
  TIME("poll", poll(&input, 1, 10'000));
  TIME("epoll_wait", epoll_wait(events, &event, 1, 10'000));
  TIME("select",
       select(ends[0] + 1, &set, nullptr, nullptr, &limit) + FD_ISSET(ends[0], &set) + limit.tv_sec);
  std::thread writer([&] { return sleep(10) + write(ends[1], "", 1); });
  TIME("poll that is answered", poll(&input, 1, 25'000));
  writer.join();

  sem_t semaphore;
  sem_init(&semaphore, 0, 0);
  pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
  pthread_cond_t condition = PTHREAD_COND_INITIALIZER;
  pthread_mutex_lock(&mutex);
  TIME("sem_timedwait", sem_timedwait(&semaphore, in_ten(CLOCK_REALTIME)));
  TIME("pthread_mutex_timedlock", pthread_mutex_timedlock(&mutex, in_ten(CLOCK_REALTIME)));
  TIME("pthread_cond_timedwait", pthread_cond_timedwait(&condition, &mutex, in_ten(CLOCK_REALTIME)));
  std::promise<void> promise;
  TIME("future", promise.get_future().wait_for(10s) == std::future_status::timeout);

  sigevent notice = {};
  notice.sigev_signo = SIGALRM;
  notice.sigev_value.sival_int = 7;
  timer_t timer;
  timer_create(CLOCK_MONOTONIC, &notice, &timer);
  itimerspec once = {{}, TEN}, each_second = {{1, 0}, {1, 0}};
  TIME("alarm put off", alarm(25), sleep(10), alarm(0));
  TIME("timer_settime", timer_settime(timer, 0, &once, nullptr), pause(), signal_value);
  int file = timerfd_create(CLOCK_MONOTONIC, 0);
  long expiries = 0;
  timerfd_settime(file, 0, &each_second, nullptr);
  TIME("timerfd", sleep(10), read(file, &expiries, 8), expiries);
  close(file);

  sigset_t all, user;
  sigfillset(&all);
  sigemptyset(&user);
  sigaddset(&user, SIGUSR1);
  sigprocmask(SIG_SETMASK, &all, nullptr);
  TIME("sigtimedwait", sigtimedwait(&user, nullptr, &TEN));
  TIME("sleep with all signals blocked", sleep(10));
}
