// An open /dev/i2c-N. It is an empty, sealed memory file, so dup, fork and exec treat it as any other.
// Its inode names it to ledverif, and its mode bits mark it and hold its access mode.
#include "preload.h"

#include <linux/i2c-dev.h>
#include <stdarg.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/uio.h>

#define MARK (S_IFREG | S_ISVTX | S_IXOTH)

int open_device(int flags) {
  if (flags & O_DIRECTORY) return with_errno(-ENOTDIR);
  if (flags & O_CREAT && flags & O_EXCL) return with_errno(-EEXIST);
  int file = memfd_create("i2c-dev", MFD_ALLOW_SEALING | (flags & O_CLOEXEC ? MFD_CLOEXEC : 0));
  if (file < 0) return -1;
  int access = flags & O_ACCMODE;
  fchmod(file, MARK | (access == O_WRONLY ? 0 : S_IRUSR) | (access == O_RDONLY ? 0 : S_IWUSR));
  fcntl(file, F_ADD_SEALS, F_SEAL_GROW | F_SEAL_SEAL);
  return file;
}

static bool describe(int descriptor, struct stat* file) {
  int error = errno;
  bool found = !REAL(fstat)(descriptor, file);
  errno = error;
  return found && !file->st_nlink && (file->st_mode & ~(S_IRUSR | S_IWUSR)) == MARK;
}

bool is_device(int descriptor) { return describe(descriptor, &(struct stat){0}); }

static ssize_t transfer(const struct stat* file, enum kind kind, const void* data, size_t count) {
  if (!(file->st_mode & (kind == READ ? S_IRUSR : S_IWUSR))) return with_errno(-EBADF);
  stop_polling();
  return with_errno(call((struct request){kind, {file->st_ino, (intptr_t)data, count}}, NULL, -1).first);
}

// Each part is a transfer of its own.
static ssize_t transfers(const struct stat* file, enum kind kind, const struct iovec* parts, int count) {
  ssize_t total = 0;
  for (const struct iovec* part = parts; part < parts + count; part++) {
    ssize_t done = part->iov_len ? transfer(file, kind, part->iov_base, part->iov_len) : 0;
    if (done < 0) return total ? total : -1;
    total += done;
    if ((size_t)done < part->iov_len) break;
  }
  return total;
}

#define TRANSFER(name, how, kind, parameters, ...)                         \
  ssize_t name parameters {                                                \
    struct stat file;                                                      \
    if (describe(descriptor, &file)) return how(&file, kind, data, count); \
    return REAL(name)(descriptor, data, count, ##__VA_ARGS__);             \
  }

TRANSFER(read, transfer, READ, (int descriptor, void* data, size_t count))
TRANSFER(write, transfer, WRITE, (int descriptor, const void* data, size_t count))
TRANSFER(pread, transfer, READ, (int descriptor, void* data, size_t count, off_t at), at)
TRANSFER(pwrite, transfer, WRITE, (int descriptor, const void* data, size_t count, off_t at), at)
TRANSFER(readv, transfers, READ, (int descriptor, const struct iovec* data, int count))
TRANSFER(writev, transfers, WRITE, (int descriptor, const struct iovec* data, int count))
ALIAS(pread64, pread);
ALIAS(pwrite64, pwrite);

ssize_t __read_chk(int descriptor, void* data, size_t count, size_t room) {
  return count > room ? REAL(__read_chk)(descriptor, data, count, room) : read(descriptor, data, count);
}

int ioctl(int descriptor, unsigned long request, ...) {
  va_list rest;
  va_start(rest, request);
  unsigned long argument = va_arg(rest, unsigned long);
  va_end(rest);
  unsigned number = request;
  if (number < I2C_RETRIES || number > I2C_SMBUS) return REAL(ioctl)(descriptor, request, argument);
  struct stat file;
  if (!describe(descriptor, &file)) return with_errno(fcntl(descriptor, F_GETFD) < 0 ? -EBADF : -ENOTTY);
  stop_polling();
  return with_errno(call((struct request){IOCTL, {file.st_ino, number, argument}}, NULL, -1).first);
}

off_t lseek(int descriptor, off_t offset, int whence) {
  return is_device(descriptor) ? with_errno(-ESPIPE) : REAL(lseek)(descriptor, offset, whence);
}
ALIAS(lseek64, lseek);

// The C library's streams do not call the read and write above, unless they are told to.
static ssize_t read_stream(void* file, char* data, size_t count) { return read((intptr_t)file, data, count); }
static int close_stream(void* file) { return close((intptr_t)file); }
static ssize_t write_stream(void* file, const char* data, size_t count) {
  ssize_t written = write((intptr_t)file, data, count);
  return written < 0 ? 0 : written;
}

FILE* device_stream(int descriptor, const char* mode) {
  cookie_io_functions_t functions = {read_stream, write_stream, NULL, close_stream};
  FILE* stream = descriptor < 0 ? NULL : fopencookie((void*)(intptr_t)descriptor, mode, functions);
  if (stream) stream->_fileno = descriptor;  // for ioctl(fileno(stream), ...)
  return stream;
}

FILE* fdopen(int descriptor, const char* mode) {
  return is_device(descriptor) ? device_stream(descriptor, mode) : REAL(fdopen)(descriptor, mode);
}
