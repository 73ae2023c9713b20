#include "preloaded.h"

void fxAbort(txMachine* the, int status) {
  fprintf(stderr, "%s\n", fxAbortString(status));
  if (status == XS_UNHANDLED_EXCEPTION_EXIT || status == XS_UNHANDLED_REJECTION_EXIT)
    fprintf(stderr, "%s\n", fxToString(the, &mxException));
  _exit(1);
}

void preloaded_import(txMachine* the, const char* option, txSlot* root) {
  fxBeginHost(the);
  mxTry(the) {
    mxPushStringX((txString)simulator_option(option));
    fxAwaitImport(the, XS_IMPORT_NAMESPACE);
    simulator_keep(the, root, the->stack);
    mxPop();
  }
  mxCatch(the) { fxAbort(the, XS_UNHANDLED_EXCEPTION_EXIT); }
  fxEndHost(the);
}
