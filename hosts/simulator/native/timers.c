// Moddable's Timer. Behind each timer object is one of these, until it is cleared or spent.
#include "simulator.h"

#define UNSCHEDULED INT64_MAX

typedef struct Timer {
  struct Timer* next;
  int64_t due;
  int32_t repeat;
  txSlot self;
  txSlot callback;
} Timer;

// In the order in which they were scheduled, which settles ties.
static Timer* timers;
static Timer* firing;

static void unlink_timer(Timer* timer) {
  for (Timer** link = &timers; *link; link = &(*link)->next)
    if (*link == timer) {
      *link = timer->next;
      return;
    }
}

static void schedule(Timer* timer, int32_t interval, int32_t repeat) {
  unlink_timer(timer);
  Timer** last = &timers;
  while (*last) last = &(*last)->next;
  *last = timer;
  timer->next = NULL;
  timer->due = redroot_now() + (int64_t)interval * 1000;
  timer->repeat = repeat;
}

static void release(txMachine* the, Timer* timer) {
  unlink_timer(timer);
  fxForget(the, &timer->self);
  fxForget(the, &timer->callback);
  if (firing == timer) firing = NULL;
  free(timer);
}

static Timer* earliest(void) {
  Timer* best = timers;
  for (Timer* timer = timers; timer; timer = timer->next)
    if (timer->due < best->due) best = timer;
  return best;
}

int64_t simulator_next_timer(void) { return timers ? earliest()->due : UNSCHEDULED; }

void simulator_fire_next_timer(txMachine* the) {
  Timer* timer = firing = earliest();
  int64_t due = timer->due;
  simulator_call(the, &timer->callback, &timer->self);
  if (!firing) return;
  firing = NULL;
  // As in Moddable's SDK, a timer without a repeat is gone once it has fired, even if it was scheduled again.
  if (!timer->repeat) release(the, timer);
  else if (timer->due == due) timer->due += (int64_t)timer->repeat * 1000;
}

static int32_t milliseconds_arg(txMachine* the, int index) {
  return index < mxArgc ? fxToInteger(the, mxArgv(index)) : 0;
}

static Timer* timer_arg(txMachine* the) {
  txSlot* slot = redroot_arg(the, 0);
  for (Timer* timer = timers; timer && slot->kind == XS_REFERENCE_KIND; timer = timer->next)
    if (timer->self.value.reference == slot->value.reference) return timer;
  return NULL;
}

void redroot_sim_timer_set(txMachine* the) {
  if (!fxIsCallable(the, redroot_arg(the, 0))) mxTypeError("a timer needs a function to call");
  int32_t interval = milliseconds_arg(the, 1);
  int32_t repeat = milliseconds_arg(the, 2);
  fxNewHostObject(the, NULL);
  Timer* timer = calloc(1, sizeof *timer);
  if (!timer) fxAbort(the, XS_NOT_ENOUGH_MEMORY_EXIT);
  simulator_keep(the, &timer->self, the->stack);
  simulator_keep(the, &timer->callback, mxArgv(0));
  schedule(timer, interval, repeat);
  mxPullSlot(mxResult);
}

void redroot_sim_timer_schedule(txMachine* the) {
  int32_t interval = milliseconds_arg(the, 1);
  int32_t repeat = milliseconds_arg(the, 2);
  Timer* timer = timer_arg(the);
  if (!timer) mxTypeError("not a timer, or one that has ended");
  if (mxArgc > 1) schedule(timer, interval, repeat);
  else timer->due = UNSCHEDULED;
}

void redroot_sim_timer_clear(txMachine* the) {
  Timer* timer = timer_arg(the);
  if (timer) release(the, timer);
}

void redroot_sim_timer_delay(txMachine* the) {
  int64_t end = redroot_now() + (int64_t)milliseconds_arg(the, 0) * 1000;
  while (redroot_now() < end) usleep(200);
}
