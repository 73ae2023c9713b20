// The natives of ../transport.ts, from the manifest's `defines.redroot.hci`.
#include "redroot_bytes.h"
#include "redroot_esp_console.h"
#include "redroot_esp_serial.h"

#ifndef MODDEF_REDROOT_HCI_UART
#define MODDEF_REDROOT_HCI_UART 1
#endif
#ifndef MODDEF_REDROOT_HCI_BAUD
#define MODDEF_REDROOT_HCI_BAUD 115200
#endif
#ifndef MODDEF_REDROOT_HCI_RTS
#define MODDEF_REDROOT_HCI_RTS REDROOT_NO_PIN
#endif
#ifndef MODDEF_REDROOT_HCI_CTS
#define MODDEF_REDROOT_HCI_CTS REDROOT_NO_PIN
#endif
#ifndef MODDEF_REDROOT_HCI_RECEIVE_SIZE
#define MODDEF_REDROOT_HCI_RECEIVE_SIZE 4096
#endif

#if !defined(MODDEF_REDROOT_HCI_TX) || !defined(MODDEF_REDROOT_HCI_RX)
#error "manifest_bluetooth_uart.json needs the pins defines.redroot.hci.tx and rx"
#elif REDROOT_CONSOLE_ON_UART && MODDEF_REDROOT_HCI_UART == MODDEF_REDROOT_CONSOLE_UART
#error "defines.redroot.hci.uart is the console's UART"
#elif REDROOT_HAS_DEBUGGER && MODDEF_REDROOT_HCI_UART == 0
#error "defines.redroot.hci.uart is the debugger's UART"
#else

// (): an esp_err_t.
void redroot_esp_hci_uart_open(txMachine* the) {
  static const RedrootSerial port = {
      .driver = &redroot_uart_driver,
      .source = REDROOT_HCI,
      .receive_size = MODDEF_REDROOT_HCI_RECEIVE_SIZE,
      .uart = MODDEF_REDROOT_HCI_UART,
      .baud = MODDEF_REDROOT_HCI_BAUD,
      .tx = MODDEF_REDROOT_HCI_TX,
      .rx = MODDEF_REDROOT_HCI_RX,
      .rts = MODDEF_REDROOT_HCI_RTS,
      .cts = MODDEF_REDROOT_HCI_CTS,
      .checks_framing = true,
  };
  redroot_return_int(the, redroot_serial_open(the, &port));
}

// (): the size of the driver's ring.
void redroot_esp_hci_uart_receive_size(txMachine* the) { redroot_return_int(the, MODDEF_REDROOT_HCI_RECEIVE_SIZE); }

#endif
