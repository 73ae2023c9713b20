// Ends an app that never yields, saying where it is stuck. A debug build asks at each line whether a debugger
// has something to say, which is a safe place to stop, so an interrupt poses as one.
#include <signal.h>

#include "simulator.h"

static volatile sig_atomic_t is_interrupted;

static void interrupt(int signal) {
  (void)signal;
  is_interrupted = 1;
}

void simulator_allow_interrupt(void) { signal(SIGUSR1, interrupt); }

#ifdef mxDebug
txBoolean fxIsReadable(txMachine* the) {
  (void)the;
  return is_interrupted && !simulator_is_exiting;
}

txBoolean fxIsConnected(txMachine* the) { return fxIsReadable(the); }

void fxReceive(txMachine* the) {
  is_interrupted = 0;
  fxAbort(the, XS_TOO_MUCH_COMPUTATION_EXIT);
}

void fxConnect(txMachine* the) { (void)the; }
void fxDisconnect(txMachine* the) { (void)the; }
void fxSend(txMachine* the, txBoolean more) { (void)the, (void)more; }
#endif
