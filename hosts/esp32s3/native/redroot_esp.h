// What the ESP32 host's C files share. It names no engine type, so that driver code need not include XS.
#ifndef REDROOT_ESP_H
#define REDROOT_ESP_H

#include <stdbool.h>
#include <stdint.h>

#include "mc.defines.h"
#include "sdkconfig.h"

// Debug and instrumented builds have Moddable's debugger, which claims UART0 and USB-Serial-JTAG at boot.
#if defined(mxDebug) || defined(mxInstrument)
#define REDROOT_HAS_DEBUGGER 1
#endif

// The values of modules/status/status.ts.
typedef enum {
  REDROOT_OK = 0,
  REDROOT_INVALID_ARGUMENT = 3,
  REDROOT_NOT_FOUND = 5,
  REDROOT_RESOURCE_EXHAUSTED = 8,
  REDROOT_FAILED_PRECONDITION = 9,
  REDROOT_INTERNAL = 13,
  REDROOT_UNAVAILABLE = 14,
} RedrootStatus;

// The values of Source in ../wake.ts.
typedef enum { REDROOT_CONSOLE, REDROOT_HCI, REDROOT_USB, REDROOT_SOURCES } RedrootSource;

// Turns a source's hardware off, if it is on.
typedef void (*RedrootShutDown)(RedrootSource source);

// Gives the source to this XS machine for as long as that lives, and has `shut_down` called when it is deleted, as
// a worker's is. Throws if another machine has it. Call it from a native, before the hardware is touched.
void redroot_claim(void* machine, RedrootSource source, RedrootShutDown shut_down);

// Has the XS task call the source's listener soon. Calls made before it runs count as one. It never blocks,
// and an interrupt or any task may call it.
void redroot_wake(RedrootSource source);

// The same, at the end of an interrupt handler: the XS task then need not wait for the next tick.
void redroot_wake_from_isr(RedrootSource source);

// In a build with USB: resets the OTG core, and connects USB-Serial-JTAG again. It is safe in a panic.
void redroot_usb_give_back_connector(void);

#endif
