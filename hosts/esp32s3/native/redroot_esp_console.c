// The natives of ../console.ts.
#include "redroot_esp_console.h"

#include "redroot_bytes.h"
#include "redroot_esp_serial.h"
#include "soc/uart_pins.h"

#ifndef MODDEF_REDROOT_CONSOLE_BAUD
#define MODDEF_REDROOT_CONSOLE_BAUD 115200
#endif
#ifndef MODDEF_REDROOT_CONSOLE_TX
#define MODDEF_REDROOT_CONSOLE_TX U0TXD_GPIO_NUM
#endif
#ifndef MODDEF_REDROOT_CONSOLE_RX
#define MODDEF_REDROOT_CONSOLE_RX U0RXD_GPIO_NUM
#endif
#ifndef MODDEF_REDROOT_CONSOLE_SEND_UNASKED
#define MODDEF_REDROOT_CONSOLE_SEND_UNASKED 0
#endif

// (): an esp_err_t. ESP_ERR_NOT_FOUND means that this build gives the console no port.
void redroot_esp_console_open(txMachine* the) {
#if REDROOT_CONSOLE_ON_JTAG || REDROOT_CONSOLE_ON_UART
  static const RedrootSerial port = {
#if REDROOT_CONSOLE_ON_JTAG
      .driver = &redroot_jtag_driver,
#else
      .driver = &redroot_uart_driver,
#endif
      .source = REDROOT_CONSOLE,
      .receive_size = 1024,
      .uart = MODDEF_REDROOT_CONSOLE_UART,
      .baud = MODDEF_REDROOT_CONSOLE_BAUD,
      .tx = MODDEF_REDROOT_CONSOLE_TX,
      .rx = MODDEF_REDROOT_CONSOLE_RX,
      .rts = REDROOT_NO_PIN,
      .cts = REDROOT_NO_PIN,
  };
  redroot_return_int(the, redroot_serial_open(the, &port));
#else
  redroot_return_int(the, ESP_ERR_NOT_FOUND);
#endif
}

// (): 1 or 0.
void redroot_esp_console_sends_unasked(txMachine* the) { redroot_return_int(the, MODDEF_REDROOT_CONSOLE_SEND_UNASKED); }
