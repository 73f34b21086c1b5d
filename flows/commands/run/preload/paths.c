// What the file system shows: the chip's bus, and no other.
#include "preload.h"

#include <dirent.h>
#include <stdarg.h>
#include <sys/sysmacros.h>
#include <sys/xattr.h>

#define I2C_MAJOR 89
#define DEVICE_INODE 0x12c0000

static const char DEVICE[] = "/dev/null";  // stands in, for its type and permissions
static const char ABSENT[] = "/proc/self/absent";

static bool starts_with(const char* text, const char* start) { return !strncmp(text, start, strlen(start)); }

static bool look_up(int folder, const char* path, struct stat* file) {
  int error = errno;
  bool found = !REAL(fstatat)(folder, path, file, 0);
  errno = error;
  return found;
}

static bool is_dev(int folder, const char* path) {
  struct stat file, dev;
  return look_up(folder, path, &file) && look_up(AT_FDCWD, "/dev", &dev) && file.st_dev == dev.st_dev &&
         file.st_ino == dev.st_ino;
}

static char* device_name(char* name) {
  sprintf(name, "i2c-%d", (int)shared()->bus);
  return name;
}

// The path to use in this one's place, which may be built in `spare`.
static const char* shown(int folder, const char* path, char* spare) {
  if (!path) return path;
  if (starts_with(path, "/sys/class/i2c-") || starts_with(path, "/sys/bus/i2c"))
    return private_path(spare, path);
  const char* name = strrchr(path, '/') ? strrchr(path, '/') + 1 : path;
  if (!starts_with(name, "i2c-")) return path;
  snprintf(spare, PATH_MAX, "%.*s.", (int)(name - path), path);
  if (!is_dev(folder, spare)) return path;
  return strcmp(name, device_name(spare)) ? ABSENT : DEVICE;
}
#define SHOWN(folder, path) shown(folder, path, __builtin_alloca(PATH_MAX))

// A real bus is absent under any name.
static const char* openable(int folder, const char* path) {
  struct stat file;
  return look_up(folder, path, &file) && S_ISCHR(file.st_mode) && major(file.st_rdev) == I2C_MAJOR ? ABSENT
                                                                                                   : path;
}

static int open_at(int folder, const char* path, int flags, mode_t mode) {
  path = SHOWN(folder, path);
  return path == DEVICE ? open_device(flags) : REAL(openat)(folder, openable(folder, path), flags, mode);
}

#define MODE_AFTER(flags)               \
  ({                                    \
    va_list rest;                       \
    va_start(rest, flags);              \
    mode_t mode = va_arg(rest, mode_t); \
    va_end(rest);                       \
    mode;                               \
  })

int open(const char* path, int flags, ...) { return open_at(AT_FDCWD, path, flags, MODE_AFTER(flags)); }
int openat(int folder, const char* path, int flags, ...) {
  return open_at(folder, path, flags, MODE_AFTER(flags));
}
int creat(const char* path, mode_t mode) {
  return open_at(AT_FDCWD, path, O_CREAT | O_WRONLY | O_TRUNC, mode);
}
int __open_2(const char* path, int flags) { return open_at(AT_FDCWD, path, flags, 0); }
int __openat_2(int folder, const char* path, int flags) { return open_at(folder, path, flags, 0); }
ALIAS(open64, open);
ALIAS(openat64, openat);
ALIAS(creat64, creat);
ALIAS(__open64_2, __open_2);
ALIAS(__openat64_2, __openat_2);

FILE* fopen(const char* path, const char* mode) {
  path = SHOWN(AT_FDCWD, path);
  if (path != DEVICE) return REAL(fopen)(openable(AT_FDCWD, path), mode);
  int access = strchr(mode, '+') ? O_RDWR : *mode == 'r' ? O_RDONLY : O_WRONLY;
  return device_stream(open_device(access | (strchr(mode, 'e') ? O_CLOEXEC : 0)), mode);
}
ALIAS(fopen64, fopen);

FILE* freopen(const char* path, const char* mode, FILE* stream) {
  path = SHOWN(AT_FDCWD, path);
  return REAL(freopen)(path == DEVICE ? ABSENT : openable(AT_FDCWD, path), mode, stream);
}
ALIAS(freopen64, freopen);

static bool names_open_device(int folder, const char* path, int flags) {
  return flags & AT_EMPTY_PATH && (!path || !*path) && is_device(folder);
}

int fstatat(int folder, const char* path, struct stat* file, int flags) {
  path = names_open_device(folder, path, flags) ? DEVICE : SHOWN(folder, path);
  int failed = REAL(fstatat)(folder, path, file, flags);
  if (path == DEVICE && !failed) {
    file->st_ino = DEVICE_INODE;
    file->st_rdev = makedev(I2C_MAJOR, shared()->bus);
  }
  return failed;
}

int statx(int folder, const char* path, int flags, unsigned wanted, struct statx* file) {
  path = names_open_device(folder, path, flags) ? DEVICE : SHOWN(folder, path);
  int failed = REAL(statx)(folder, path, flags, wanted, file);
  if (path == DEVICE && !failed) {
    file->stx_ino = DEVICE_INODE;
    file->stx_rdev_major = I2C_MAJOR;
    file->stx_rdev_minor = shared()->bus;
  }
  return failed;
}

int stat(const char* path, struct stat* file) { return fstatat(AT_FDCWD, path, file, 0); }
int lstat(const char* path, struct stat* file) { return fstatat(AT_FDCWD, path, file, AT_SYMLINK_NOFOLLOW); }
int fstat(int descriptor, struct stat* file) {
  return is_device(descriptor) ? fstatat(descriptor, "", file, AT_EMPTY_PATH) : REAL(fstat)(descriptor, file);
}
ALIAS(fstatat64, fstatat);
ALIAS(stat64, stat);
ALIAS(lstat64, lstat);
ALIAS(fstat64, fstat);

// Programs that were built before glibc 2.33 call these instead.
int __xstat(int version, const char* path, struct stat* file) { return stat(path, file); }
int __lxstat(int version, const char* path, struct stat* file) { return lstat(path, file); }
int __fxstat(int version, int descriptor, struct stat* file) { return fstat(descriptor, file); }
ALIAS(__xstat64, __xstat);
ALIAS(__lxstat64, __lxstat);
ALIAS(__fxstat64, __fxstat);

int access(const char* path, int mode) { return REAL(access)(SHOWN(AT_FDCWD, path), mode); }
int euidaccess(const char* path, int mode) { return REAL(euidaccess)(SHOWN(AT_FDCWD, path), mode); }
ALIAS(eaccess, euidaccess);
int faccessat(int folder, const char* path, int mode, int flags) {
  return REAL(faccessat)(folder, SHOWN(folder, path), mode, flags);
}
ssize_t readlink(const char* path, char* target, size_t room) {
  return REAL(readlink)(SHOWN(AT_FDCWD, path), target, room);
}
ssize_t getxattr(const char* path, const char* name, void* value, size_t room) {
  return REAL(getxattr)(SHOWN(AT_FDCWD, path), name, value, room);
}
ssize_t lgetxattr(const char* path, const char* name, void* value, size_t room) {
  return REAL(lgetxattr)(SHOWN(AT_FDCWD, path), name, value, room);
}
DIR* opendir(const char* path) { return REAL(opendir)(SHOWN(AT_FDCWD, path)); }

// In a listing of /dev, the bus comes after `null`.
struct dirent* readdir(DIR* listing) {
  static PER_THREAD DIR* owed;
  static PER_THREAD struct dirent bus;
  if (owed == listing) {
    owed = NULL;
    if (is_dev(dirfd(listing), ".")) {
      bus = (struct dirent){.d_ino = DEVICE_INODE, .d_reclen = sizeof bus, .d_type = DT_CHR};
      device_name(bus.d_name);
      return &bus;
    }
  }
  struct dirent* entry;
  do entry = REAL(readdir)(listing);
  while (entry && starts_with(entry->d_name, "i2c-") && is_dev(dirfd(listing), "."));
  if (entry && !strcmp(entry->d_name, "null")) owed = listing;
  return entry;
}
ALIAS(readdir64, readdir);
