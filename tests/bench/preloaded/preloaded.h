// What the benchmarks' hosts share on the SDK's engine, where the linker has put every module in the program.
#ifndef REDROOT_PRELOADED_H
#define REDROOT_PRELOADED_H

#include "simulator.h"

// The linker writes this, in mc.xs.c. It returns a txPreparation.
void* xsPreparationAndCreation(txCreation** creation);

// Imports the module that an option names, and keeps its exports in `root`. An exception ends the process.
void preloaded_import(txMachine* the, const char* option, txSlot* root);

#endif
