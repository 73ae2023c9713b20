// Byte streams to the tool, each a socket that it passed down. hosts/simulator/port.ts is their class.
#include <errno.h>
#include <fcntl.h>
#include <poll.h>

#include "simulator.h"

enum { MAX_FD = 32 };
// What the callback is told.
enum { READABLE = 1, WRITABLE = 2 };

typedef struct {
  SimulatorWatch watch;
  txSlot callback;
  bool is_ended;
} Port;

static Port ports[MAX_FD];

// An event is reported once, and watched for again only after a short read or write.
static void on_ready(txMachine* the, SimulatorWatch* watch, short events) {
  short fired = events & (POLLHUP | POLLERR | POLLNVAL) ? watch->events : events;
  watch->events &= ~fired;
  txSlot what = {.kind = XS_INTEGER_KIND};
  what.value.integer = (fired & POLLIN ? READABLE : 0) | (fired & POLLOUT ? WRITABLE : 0);
  simulator_call(the, &((Port*)watch)->callback, &what);
}

static Port* port_arg(txMachine* the) {
  int32_t fd = redroot_int_arg(the, 0);
  if (fd < 0 || fd >= MAX_FD) mxRangeError("not a port");
  return &ports[fd];
}

static void wait_for(Port* port, short event) { poll(&(struct pollfd){port->watch.fd, event, 0}, 1, -1); }

static bool would_block(void) { return errno == EAGAIN || errno == EINTR; }

// (fd, callback)
void redroot_sim_port_open(txMachine* the) {
  Port* port = port_arg(the);
  if (port->watch.on_ready) mxUnknownError("this port is already open");
  port->watch = (SimulatorWatch){(int)(port - ports), POLLIN, false, on_ready};
  fcntl(port->watch.fd, F_SETFL, O_NONBLOCK);
  simulator_keep(the, &port->callback, redroot_arg(the, 1));
  simulator_watch(the, &port->watch);
}

// (fd, bytes, start, end, mayBlock): the count written. What is sent to a tool that has gone is discarded.
void redroot_sim_port_write(txMachine* the) {
  Port* port = port_arg(the);
  RedrootBytes bytes = redroot_range_arg(the, 1);
  bool may_block = simulator_is_exiting || redroot_int_arg(the, 4);
  int32_t done = 0;
  while (done < bytes.length) {
    ssize_t count = write(port->watch.fd, bytes.data + done, bytes.length - done);
    if (count >= 0) done += count;
    else if (!would_block()) done = bytes.length;
    else if (may_block) wait_for(port, POLLOUT);
    else break;
  }
  if (done < bytes.length) port->watch.events |= POLLOUT;
  redroot_return_int(the, done);
}

// (fd, bytes, mayBlock): the count read.
void redroot_sim_port_read(txMachine* the) {
  Port* port = port_arg(the);
  RedrootBytes bytes = redroot_writable_arg(the, 1);
  bool may_block = redroot_int_arg(the, 2);
  int32_t done = 0;
  while (done < bytes.length && !port->is_ended) {
    ssize_t count = read(port->watch.fd, bytes.data + done, bytes.length - done);
    if (count > 0) done += count;
    else if (count == 0 || !would_block()) port->is_ended = true;
    else if (may_block) wait_for(port, POLLIN);
    else break;
  }
  if (port->is_ended) port->watch.is_held = false;
  else if (done < bytes.length) port->watch.events |= POLLIN;
  redroot_return_int(the, done);
}

// (fd, isHeld)
void redroot_sim_port_hold(txMachine* the) {
  Port* port = port_arg(the);
  port->watch.is_held = redroot_int_arg(the, 1) && !port->is_ended;
}
