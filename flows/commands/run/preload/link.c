// The way to ledverif: a socket and a page of memory, which lie beside this library.
#include "preload.h"

#include <pthread.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <sys/un.h>

static _Noreturn void give_up(void) {
  dprintf(STDERR_FILENO, "%s: cannot reach ledverif: %m\n", program_invocation_short_name);
  _exit(126);
}

const char* library_path(void) {
  static const char* path;
  Dl_info library;
  if (!path && dladdr(library_path, &library)) path = library.dli_fname;
  return path;
}

char* private_path(char* path, const char* name) {
  const char* library = library_path();
  snprintf(path, PATH_MAX, "%.*s%s", (int)(strrchr(library, '/') - library), library, name);
  return path;
}

const struct shared* shared(void) {
  static const struct shared* page;
  if (page) return page;
  char path[PATH_MAX];
  int file = REAL(open)(private_path(path, "/shared"), O_RDONLY | O_CLOEXEC);
  void* mapped = mmap(NULL, sizeof *page, PROT_READ, MAP_SHARED, file, 0);
  if (mapped == MAP_FAILED) give_up();
  close(file);
  return page = mapped;
}

__attribute__((constructor)) static void map_early(void) { shared(); }

// Each request has a connection of its own, so forks, threads and closed descriptors need no care.
int connect_to_ledverif(void) {
  char path[PATH_MAX];
  struct sockaddr_un address = {AF_UNIX, ""};
  memccpy(address.sun_path, private_path(path, "/socket"), 0, sizeof address.sun_path - 1);
  int link = socket(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0);
  if (link < 0 || TEMP_FAILURE_RETRY(connect(link, (struct sockaddr*)&address, sizeof address))) give_up();
  return link;
}

void send_request(int link, struct request request, const char* text, int descriptor) {
  request.process = getpid();
  request.thread = gettid();
  struct iovec parts[] = {{&request, sizeof request}, {(char*)text, text ? strlen(text) : 0}};
  struct msghdr message = {.msg_iov = parts, .msg_iovlen = 2};
  union {
    struct cmsghdr head;
    char room[CMSG_SPACE(sizeof descriptor)];
  } rights = {{.cmsg_len = CMSG_LEN(sizeof descriptor), .cmsg_level = SOL_SOCKET, .cmsg_type = SCM_RIGHTS}};
  if (descriptor >= 0) {
    memcpy(CMSG_DATA(&rights.head), &descriptor, sizeof descriptor);
    message.msg_control = &rights;
    message.msg_controllen = sizeof rights;
  }
  if (TEMP_FAILURE_RETRY(sendmsg(link, &message, MSG_NOSIGNAL)) < 0) give_up();
}

// The kernel does the copying, so a bad pointer is an error and no crash. The answer's first byte says which.
static void copy(int link, struct order order) {
  char copied = true;
  struct iovec parts[] = {{&copied, 1}, {(void*)order.first, order.second}};
  struct msghdr message = {.msg_iov = parts, .msg_iovlen = 2};
  if (order.what == COPY_FROM_USER && sendmsg(link, &message, MSG_NOSIGNAL) > 0) return;
  copied = order.what == COPY_TO_USER && recv(link, (void*)order.first, order.second, 0) == order.second;
  send(link, &copied, 1, MSG_NOSIGNAL);
}

struct order call(struct request request, const char* text, int descriptor) {
  int error = errno, cancelling;
  sigset_t all, before;
  sigfillset(&all);
  pthread_sigmask(SIG_SETMASK, &all, &before);
  pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &cancelling);

  int link = connect_to_ledverif();
  send_request(link, request, text, descriptor);
  struct order order;
  for (;;) {
    errno = ECONNRESET;
    if (TEMP_FAILURE_RETRY(recv(link, &order, sizeof order, 0)) != sizeof order) give_up();
    if (order.what == DONE) break;
    copy(link, order);
  }
  close(link);

  pthread_setcancelstate(cancelling, NULL);
  pthread_sigmask(SIG_SETMASK, &before, NULL);
  errno = error;
  return order;
}

long with_errno(long result) {
  if (result >= 0) return result;
  errno = -result;
  return -1;
}
