// The event loop: promise jobs, then ready descriptors, then one timer.
#include <poll.h>
#include <signal.h>

#include "simulator.h"

enum { MAX_WATCHES = 32, MAX_WAIT_MS = 100 };

static SimulatorWatch* watches[MAX_WATCHES];
static int watch_count;
static bool has_jobs;
static volatile sig_atomic_t is_stopping;

void fxQueuePromiseJobs(txMachine* the) {
  (void)the;
  has_jobs = true;
}

void simulator_watch(txMachine* the, SimulatorWatch* watch) {
  if (watch_count == MAX_WATCHES) mxRangeError("too many ports");
  watches[watch_count++] = watch;
}

static void stop(int signal) {
  (void)signal;
  is_stopping = 1;
}

// One batch only: on a device too, a chain of promises cannot keep timers from firing.
static void run_jobs(txMachine* the) {
  has_jobs = false;
  fxBeginHost(the);
  fxRunPromiseJobs(the);
  if (!has_jobs) fxCheckUnhandledRejections(the, 1);
  fxEndHost(the);
}

static bool is_held(void) {
  for (int index = 0; index < watch_count; index++)
    if (watches[index]->is_held || watches[index]->events & POLLOUT) return true;
  return false;
}

// Returns whether any descriptor was ready.
static bool poll_watches(txMachine* the, int64_t microseconds) {
  struct pollfd polled[MAX_WATCHES];
  int count = watch_count;
  for (int index = 0; index < count; index++)
    polled[index] = (struct pollfd){watches[index]->events ? watches[index]->fd : -1, watches[index]->events, 0};
  // The wait is capped so that a signal that comes just before it is not missed for long.
  int wait = microseconds <= 0 ? 0 : microseconds > MAX_WAIT_MS * 1000 ? MAX_WAIT_MS : (int)((microseconds + 999) / 1000);
  if (poll(polled, count, wait) <= 0) return false;
  for (int index = 0; index < count; index++)
    if (polled[index].revents) watches[index]->on_ready(the, watches[index], polled[index].revents);
  return true;
}

void simulator_run(txMachine* the, int64_t deadline) {
  signal(SIGINT, stop);
  signal(SIGTERM, stop);
  signal(SIGPIPE, SIG_IGN);
  // If the tool is killed, nothing else would end an app that is never idle.
  pid_t tool = getppid();
  has_jobs = true;
  while (!is_stopping && getppid() == tool) {
    run_jobs(the);
    int64_t now = redroot_now();
    if (now >= deadline && !has_jobs) return;
    int64_t due = simulator_next_timer();
    bool is_idle = !has_jobs && due == INT64_MAX && !is_held();
    bool was_ready = poll_watches(the, has_jobs || is_idle ? 0 : (due < deadline ? due : deadline) - now);
    if (is_idle && !was_ready) return;
    if (simulator_next_timer() <= redroot_now()) simulator_fire_next_timer(the);
  }
}
