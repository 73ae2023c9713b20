// Which port the console has, from the manifest's `defines.redroot.console` and the board's USE_USB.
#ifndef REDROOT_ESP_CONSOLE_H
#define REDROOT_ESP_CONSOLE_H

#include "redroot_esp.h"

#if MODDEF_REDROOT_CONSOLE_USB_SERIAL_JTAG
#if defined(MODDEF_REDROOT_CONSOLE_UART)
#error "defines.redroot.console has both uart and usb_serial_jtag: choose one"
#elif MODDEF_REDROOT_USB_INCLUDED
#error "defines.redroot.console.usb_serial_jtag needs the connector that manifest_usb.json takes: use a UART or CDC-ACM"
#elif !CONFIG_SOC_USB_SERIAL_JTAG_SUPPORTED
#error "defines.redroot.console.usb_serial_jtag is set, but this chip has no USB-Serial-JTAG"
#endif
#endif

// A board with USE_USB has no connector for its UART.
#if !defined(MODDEF_REDROOT_CONSOLE_USB_SERIAL_JTAG) && !defined(MODDEF_REDROOT_CONSOLE_UART) && \
    MODDEF_REDROOT_BOARD_USE_USB && !MODDEF_REDROOT_USB_INCLUDED && CONFIG_SOC_USB_SERIAL_JTAG_SUPPORTED
#define MODDEF_REDROOT_CONSOLE_USB_SERIAL_JTAG 1
#endif

#ifndef MODDEF_REDROOT_CONSOLE_UART
#define MODDEF_REDROOT_CONSOLE_UART 0
#endif

#if MODDEF_REDROOT_CONSOLE_OFF || (REDROOT_HAS_DEBUGGER && MODDEF_REDROOT_CONSOLE_UART == 0)
// It has none.
#elif MODDEF_REDROOT_CONSOLE_USB_SERIAL_JTAG
#define REDROOT_CONSOLE_ON_JTAG 1
#else
#define REDROOT_CONSOLE_ON_UART 1
#endif

#if REDROOT_CONSOLE_ON_JTAG && !CONFIG_USJ_ENABLE_USB_SERIAL_JTAG
#error "the console is on USB-Serial-JTAG, which CONFIG_USJ_ENABLE_USB_SERIAL_JTAG turns off"
#endif

#if MODDEF_REDROOT_CONSOLE_UART != 0 && !(defined(MODDEF_REDROOT_CONSOLE_TX) && defined(MODDEF_REDROOT_CONSOLE_RX))
#error "defines.redroot.console.uart needs tx and rx pins"
#endif

#endif
