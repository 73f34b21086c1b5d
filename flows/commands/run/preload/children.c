// No child escapes. Each keeps this library whatever its environment, and one that cannot load it is refused.
#include "preload.h"

#include <linux/filter.h>
#include <linux/i2c-dev.h>
#include <linux/seccomp.h>
#include <spawn.h>
#include <stdarg.h>
#include <stddef.h>
#include <sys/ioctl.h>
#include <sys/prctl.h>
#include <sys/syscall.h>

#define PRELOAD "LD_PRELOAD="

// Code that calls the kernel itself could still open a real bus. From here on it cannot address anything.
__attribute__((constructor)) static void forbid_real_buses(void) {
  struct sock_filter rules[] = {
      BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, nr)),
      BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, SYS_ioctl, 0, 4),
      BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, args[1])),
      BPF_JUMP(BPF_JMP | BPF_JGE | BPF_K, I2C_RETRIES, 0, 2),
      BPF_JUMP(BPF_JMP | BPF_JGT | BPF_K, I2C_SMBUS, 1, 0),
      BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ERRNO | EPERM),
      BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW),
  };
  int error = errno;
  bool inherited = REAL(ioctl)(-1, I2C_SLAVE, 0) && errno == EPERM;
  if (!inherited)
    prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &(struct sock_fprog){sizeof rules / sizeof *rules, rules});
  errno = error;
}

static bool refused(const char* program) {
  int file = access(program, X_OK) ? -1 : open(program, O_PATH | O_CLOEXEC);
  if (file < 0) return false;
  bool answer = call((struct request){EXECUTE}, program, file).first;
  close(file);
  return answer;
}

static bool refused_on_path(const char* name) {
  if (strchr(name, '/')) return refused(name);
  for (const char* folder = getenv("PATH") ? getenv("PATH") : "/bin:/usr/bin";;) {
    char program[PATH_MAX];
    int length = strcspn(folder, ":");
    snprintf(program, sizeof program, "%.*s%s%s", length, folder, length ? "/" : "", name);
    if (!access(program, X_OK)) return refused(program);
    if (!folder[length]) return false;
    folder += length + 1;
  }
}

static size_t length_of(char* const* list) {
  size_t length = 0;
  while (list && list[length]) length++;
  return length;
}

static const char* preloaded(char* const* environment) {
  const char* libraries = "";
  for (; environment && *environment; environment++)
    if (!strncmp(*environment, PRELOAD, strlen(PRELOAD))) libraries = *environment + strlen(PRELOAD);
  return libraries;
}

static char** with_library(char* const* environment, char** copy, char* entry) {
  const char* others = preloaded(environment);
  char* end = stpcpy(entry, PRELOAD);
  if (!strstr(others, library_path())) end = stpcpy(stpcpy(end, library_path()), *others ? ":" : "");
  strcpy(end, others);
  char** next = copy;
  for (; environment && *environment; environment++)
    if (strncmp(*environment, PRELOAD, strlen(PRELOAD))) *next++ = *environment;
  next[0] = entry;
  next[1] = NULL;
  return copy;
}
// On the stack, since the caller may be the child of a vfork.
#define WITH_LIBRARY(environment)                                                  \
  with_library(                                                                    \
      environment, __builtin_alloca((length_of(environment) + 2) * sizeof(char*)), \
      __builtin_alloca(sizeof PRELOAD + strlen(library_path()) + 1 + strlen(preloaded(environment))))

int execve(const char* program, char* const arguments[], char* const environment[]) {
  return refused(program) ? with_errno(-EACCES) : REAL(execve)(program, arguments, WITH_LIBRARY(environment));
}

int execvpe(const char* name, char* const arguments[], char* const environment[]) {
  return refused_on_path(name) ? with_errno(-EACCES)
                               : REAL(execvpe)(name, arguments, WITH_LIBRARY(environment));
}

int fexecve(int file, char* const arguments[], char* const environment[]) {
  char program[32];
  sprintf(program, "/proc/self/fd/%d", file);
  return refused(program) ? with_errno(-EACCES) : REAL(fexecve)(file, arguments, WITH_LIBRARY(environment));
}

int execv(const char* program, char* const arguments[]) { return execve(program, arguments, environ); }
int execvp(const char* name, char* const arguments[]) { return execvpe(name, arguments, environ); }

#define EXEC_LIST(name, exec, environment)                                            \
  int name(const char* program, const char* first, ...) {                             \
    va_list rest;                                                                     \
    size_t count = 1;                                                                 \
    va_start(rest, first);                                                            \
    while (first && va_arg(rest, char*)) count++;                                     \
    va_end(rest);                                                                     \
    char* arguments[count + 1];                                                       \
    arguments[0] = (char*)first;                                                      \
    va_start(rest, first);                                                            \
    for (size_t at = 0; arguments[at]; at++) arguments[at + 1] = va_arg(rest, char*); \
    char* const* chosen = environment;                                                \
    va_end(rest);                                                                     \
    return exec(program, arguments, chosen);                                          \
  }

EXEC_LIST(execl, execve, environ)
EXEC_LIST(execlp, execvpe, environ)
EXEC_LIST(execle, execve, va_arg(rest, char* const*))

#define SPAWN(name, is_refused)                                                                       \
  int name(pid_t* child, const char* program, const posix_spawn_file_actions_t* actions,              \
           const posix_spawnattr_t* attributes, char* const arguments[], char* const environment[]) { \
    if (is_refused(program)) return EACCES;                                                           \
    return REAL(name)(child, program, actions, attributes, arguments, WITH_LIBRARY(environment));     \
  }

SPAWN(posix_spawn, refused)
SPAWN(posix_spawnp, refused_on_path)

// These two start their shell inside the C library, with the process's own environment.
static void restore_library(void) {
  if (!strstr(preloaded(environ), library_path()))
    setenv("LD_PRELOAD", preloaded(WITH_LIBRARY(environ)), true);
}

int system(const char* command) {
  restore_library();
  return REAL(system)(command);
}

FILE* popen(const char* command, const char* mode) {
  restore_library();
  return REAL(popen)(command, mode);
}
