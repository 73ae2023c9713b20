#ifndef REDROOT_POLL_H
#define REDROOT_POLL_H

enum { POLLIN = 1, POLLOUT = 4, POLLERR = 8, POLLHUP = 16, POLLNVAL = 32 };

struct pollfd {
  int fd;
  short events;
  short revents;
};

// It reports only POLLIN and POLLOUT. A descriptor whose other end has gone is ready for both.
int poll(struct pollfd* polled, unsigned count, int milliseconds);

#endif
