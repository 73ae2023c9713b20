// The XSPLATFORM header: what the XS sources need to know about this host.
#ifndef REDROOT_PLATFORM_H
#define REDROOT_PLATFORM_H

#include <arpa/inet.h>
#include <ctype.h>
#include <float.h>
#include <math.h>
#include <pthread.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/time.h>
#include <time.h>
#include <unistd.h>

#ifdef __APPLE__
#undef mxMacOSX
#define mxMacOSX 1
#else
#undef mxLinux
#define mxLinux 1
#endif

// mxCESU8 stays undefined, as on the chip.
// Or a debug build would print every exception, even one that is caught.
#define mxNoConsole 1
#define mxRun 1
#define mxParse 1
#define mxBoundsCheck 1
#define mxUseGCCAtomics 1
#define mxUsePOSIXThreads 1
#define mxMachinePlatform \
  void* waiterCondition;  \
  void* waiterData;       \
  void* waiterLink;

// We supply module loading, the promise queue, fxAbort and the debugger's connection.
#define mxUseDefaultMachinePlatform 1
#define mxUseDefaultBuildKeys 1
#define mxUseDefaultChunkAllocation 1
#define mxUseDefaultSlotAllocation 1
#define mxUseDefaultParseScript 1
#define mxUseDefaultSharedChunks 1

#endif
