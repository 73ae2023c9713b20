// How the host holds on to the app's functions, and calls them.
#include "simulator.h"

void simulator_keep(txMachine* the, txSlot* root, const txSlot* value) {
  root->kind = value->kind;
  root->value = value->value;
  fxRemember(the, root);
}

void simulator_call(txMachine* the, const txSlot* function, const txSlot* argument) {
  fxBeginHost(the);
  mxTry(the) {
    mxPushUndefined();
    mxPushSlot(function);
    mxCall();
    if (argument) mxPushSlot(argument);
    mxRunCount(argument ? 1 : 0);
    mxPop();
  }
  mxCatch(the) { fxAbort(the, XS_UNHANDLED_EXCEPTION_EXIT); }
  fxEndHost(the);
}
