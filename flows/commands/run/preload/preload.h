// The library that `ledverif run` preloads. It only passes calls on: ledverif decides what they do.
#pragma once
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <signal.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

_Static_assert(sizeof(long) == 8, "open64, stat64 and their like are taken to be the plain functions");

// The C library's own function.
#define REAL(name)                             \
  ({                                           \
    static __typeof__(name)* real;             \
    if (!real) real = dlsym(RTLD_NEXT, #name); \
    real;                                      \
  })
// A second name for a function of ours.
#define ALIAS(other, name) __asm__(".globl " #other "\n.set " #other ", " #name)
#define PER_THREAD __thread __attribute__((tls_model("initial-exec")))

#define SECOND 1000000000L  // all times are in nanoseconds
#define NEVER (INT64_MAX / 2)

// These four are as in protocol.py.
struct shared {
  volatile int64_t now;
  int64_t bus;
};
enum kind { READ, WRITE, IOCTL, WAIT, POLL, SET_TIMER, GET_TIMER, EXECUTE };
struct request {
  int64_t kind, argument[5], process, thread;
};
struct order {
  enum { DONE, COPY_FROM_USER, COPY_TO_USER } what;
  int64_t first, second;
};

#pragma GCC visibility push(hidden)

// link.c
const struct shared* shared(void);
const char* library_path(void);
// A path in the run's private folder. `path` has room for PATH_MAX bytes.
char* private_path(char* path, const char* name);
int connect_to_ledverif(void);
// `text` may be NULL, and `descriptor` -1.
void send_request(int link, struct request request, const char* text, int descriptor);
// Sends a request, and obeys until it is done. No signal interrupts that.
struct order call(struct request request, const char* text, int descriptor);
// A result in the kernel's form, as the C library gives it.
long with_errno(long result);

// device.c
int open_device(int flags);
bool is_device(int descriptor);
FILE* device_stream(int descriptor, const char* mode);

// clocks.c
bool follows_chip_time(clockid_t clock);
int64_t nanoseconds(const struct timespec* time);
struct timespec timespec_of(int64_t time);
// The chip time at which a clock, of either kind, shows this.
int64_t chip_time_of(const struct timespec* shown);
// A thread that only polls must still see time pass.
void count_poll(void);
void discount_poll(void);
void stop_polling(void);

#pragma GCC visibility pop
