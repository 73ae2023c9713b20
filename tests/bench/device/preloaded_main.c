// The counted programs' main on the SDK's engine. On npm's, it is the simulator's.
#include "preloaded.h"

// redroot_bench_idle looks for jobs by itself.
void fxQueuePromiseJobs(txMachine* the) { (void)the; }

int main(int count, char** values) {
  (void)count;
  simulator_set_options(values + 1);
  txPreparation* preparation = xsPreparationAndCreation(NULL);
  static txSlot app;
  preloaded_import(fxPrepareMachine(&preparation->creation, preparation, "bench", NULL, NULL), "main", &app);
  return 0;
}
