// What the simulator's C files share. A function `void redroot_NAME(txMachine*)` in any of them, or in a
// module's native/ folder, is what `native("redroot_NAME")` gives.
#ifndef REDROOT_SIMULATOR_H
#define REDROOT_SIMULATOR_H

#include "redroot_bytes.h"
#include "redroot_clock.h"

// Takes the arguments after the program's name, up to a NULL.
void simulator_set_options(char** values);

// The value of the NAME=VALUE argument with this name, or NULL.
const char* simulator_option(const char* name);

// True once the app has ended and only its exit callbacks are left to run.
extern bool simulator_is_exiting;

// Keeps a JavaScript value from the collector while `root` lives at one address.
void simulator_keep(txMachine* the, txSlot* root, const txSlot* value);

// Calls a function, with `argument` if it is not NULL. An exception ends the app.
void simulator_call(txMachine* the, const txSlot* function, const txSlot* argument);

// A descriptor that the event loop polls for as long as the process lives.
typedef struct SimulatorWatch {
  int fd;
  // What to poll for; 0 to leave it alone.
  short events;
  // Whether an app with nothing else to do waits for it. Waiting for POLLOUT always counts.
  bool is_held;
  void (*on_ready)(txMachine* the, struct SimulatorWatch* watch, short events);
} SimulatorWatch;

void simulator_watch(txMachine* the, SimulatorWatch* watch);

// Runs the event loop until the app is idle, `deadline` (by redroot_now) passes, or a signal asks it to stop.
void simulator_run(txMachine* the, int64_t deadline);

// Makes SIGUSR1 end the app at its next line.
void simulator_allow_interrupt(void);

// When the next timer is due, or INT64_MAX.
int64_t simulator_next_timer(void);
void simulator_fire_next_timer(txMachine* the);

#endif
