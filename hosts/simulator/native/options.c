// The process's arguments: NAME=VALUE pairs, which tools/simulator/machine.ts writes.
#include "simulator.h"

static char** arguments;

void simulator_set_options(char** values) { arguments = values; }

const char* simulator_option(const char* name) {
  size_t size = strlen(name);
  for (char** argument = arguments; *argument; argument++)
    if (!strncmp(*argument, name, size) && (*argument)[size] == '=') return *argument + size + 1;
  return NULL;
}

void redroot_sim_option(txMachine* the) {
  const char* value = simulator_option(fxToString(the, redroot_arg(the, 0)));
  if (value) fxString(the, mxResult, (txString)value);
}
