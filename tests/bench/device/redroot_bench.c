// What the device benchmarks need of their host, on either engine and with or without Redroot's kernels.
#include <stdio.h>
#include <time.h>

#include "xsAll.h"

void redroot_bench_nothing(txMachine* the) { (void)the; }

// The processor time of this thread, so that other work on the machine counts as little as it can.
void redroot_bench_nanoseconds(txMachine* the) {
  struct timespec time;
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
  fxNumber(the, mxResult, time.tv_sec * 1e9 + time.tv_nsec);
}

void redroot_bench_print(txMachine* the) {
  puts(fxToString(the, mxArgv(0)));
  fflush(stdout);
}
