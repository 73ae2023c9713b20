// The host's descriptors, through semihosting: as much of POSIX as the simulator and picolibc call.
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdarg.h>
#include <stdbool.h>
#include <unistd.h>

#include "esp_timer.h"
#include "machine.h"

enum { SELECT_READ = 1, SELECT_WRITE = 2, SELECT_EXCEPT = 3 };
enum { PAGE_SIZE = 4096, MAX_FD = 64, POLL_MICROSECONDS = 200 };

// The host's descriptors always block, so for these, a call first asks whether it would.
static bool is_non_blocking[MAX_FD];

// An error counts as ready, so that the call that follows reports it.
static bool is_ready(int fd, int kind, uint32_t microseconds) {
  uint32_t timeout[] = {microseconds / 1000000, microseconds % 1000000};
  return machine_call(CALL_SELECT_ONE, fd, kind, (intptr_t)timeout) != 0;
}

static ssize_t transfer(int call, int kind, int fd, const void* bytes, size_t size) {
  if (fd >= 0 && fd < MAX_FD && is_non_blocking[fd]) {
    if (!is_ready(fd, kind, 0)) return errno = EAGAIN, -1;
    // QEMU makes a call on the host for each page, and only the first is known not to block.
    size_t rest = PAGE_SIZE - (uintptr_t)bytes % PAGE_SIZE;
    if (size > rest) size = rest;
  }
  return machine_call(call, fd, (intptr_t)bytes, size);
}

ssize_t read(int fd, void* bytes, size_t size) { return transfer(CALL_READ, SELECT_READ, fd, bytes, size); }
ssize_t write(int fd, const void* bytes, size_t size) { return transfer(CALL_WRITE, SELECT_WRITE, fd, bytes, size); }
off_t lseek(int fd, off_t offset, int whence) { return machine_call(CALL_LSEEK, fd, offset, whence); }
int close(int fd) { return machine_call(CALL_CLOSE, fd, 0, 0); }

// QEMU passes the flags on as they are, and only O_RDONLY is the same on every host.
int open(const char* path, int flags, ...) {
  if (flags != O_RDONLY) return errno = EROFS, -1;
  return machine_call(CALL_OPEN, (intptr_t)path, O_RDONLY, 0);
}

int fcntl(int fd, int command, ...) {
  if (command != F_SETFL || fd < 0 || fd >= MAX_FD) return errno = EINVAL, -1;
  va_list rest;
  va_start(rest, command);
  is_non_blocking[fd] = va_arg(rest, int) & O_NONBLOCK;
  va_end(rest);
  return 0;
}

// Standard output never has urgent data, so waiting for some is a sleep.
int usleep(useconds_t microseconds) {
  is_ready(STDOUT_FILENO, SELECT_EXCEPT, microseconds);
  return 0;
}

// Semihosting can wait for only one descriptor, so this asks each in turn.
int poll(struct pollfd* polled, unsigned count, int milliseconds) {
  int64_t end = milliseconds < 0 ? INT64_MAX : esp_timer_get_time() + (int64_t)milliseconds * 1000;
  for (;; usleep(POLL_MICROSECONDS)) {
    int ready = 0;
    for (struct pollfd* each = polled; each < polled + count; each++) {
      each->revents = 0;
      if (each->fd < 0) continue;
      if (each->events & POLLIN && is_ready(each->fd, SELECT_READ, 0)) each->revents |= POLLIN;
      if (each->events & POLLOUT && is_ready(each->fd, SELECT_WRITE, 0)) each->revents |= POLLOUT;
      ready += each->revents != 0;
    }
    if (ready || esp_timer_get_time() >= end) return ready;
  }
}
