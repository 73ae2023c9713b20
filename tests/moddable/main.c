// The C main of a headless mcconfig build (x-cli-lin).
#include <glib.h>

#include "xs.h"

// The linker writes this, in mc.xs.c. Its header would tie this file to one build.
void* xsPreparationAndCreation(xsCreation** creation);

void fxAbort(xsMachine* the, int status) {
  fprintf(stderr, "XS stopped: %s\n", fxAbortString(status));
  if (status == xsUnhandledExceptionExit || status == xsUnhandledRejectionExit) fprintf(stderr, "%s\n", xsToString(xsException));
  exit(1);
}

static gboolean end(gpointer loop) {
  g_main_loop_quit(loop);
  return FALSE;
}

// Arguments: the module to import, and for how many milliseconds to run after that. If the module exports
// `report`, that is printed.
int main(int count, char** arguments) {
  xsMachine* machine = xsPrepareMachine(NULL, xsPreparationAndCreation(NULL), "redroot", NULL, NULL);
  xsBeginHost(machine);
  char* name = count > 1 ? arguments[1] : "main";
  xsTry {
    xsResult = xsAwaitImport(name, XS_IMPORT_NAMESPACE);
    if (xsHas(xsResult, xsID("report"))) puts(xsToString(xsGet(xsResult, xsID("report"))));
  }
  xsCatch { fxAbort(the, xsUnhandledExceptionExit); }
  xsEndHost(machine);
  GMainLoop* loop = g_main_loop_new(NULL, FALSE);
  g_timeout_add(count > 2 ? atoi(arguments[2]) : 0, end, loop);
  g_main_loop_run(loop);
  return 0;
}
