// TinyUSB's driver layer, and what the bus and the endpoints, which are both built on it, need of each other.
#ifndef REDROOT_ESP_DCD_H
#define REDROOT_ESP_DCD_H

#include "redroot_esp_usb.h"

// The component defines this only for files that the IDF compiles.
#define CFG_TUSB_MCU OPT_MCU_ESP32S3
#include "device/dcd.h"
#include "device/usbd_pvt.h"

#if TUSB_VERSION_MAJOR != 0 || TUSB_VERSION_MINOR != 19
#error "Redroot needs espressif/tinyusb 0.19: delete the app's build folder, and ask for no other version"
#endif
// Without DMA a stall waits for the interrupt, which the lock keeps out.
#if !CONFIG_TINYUSB_MODE_DMA
#error "Redroot needs CONFIG_TINYUSB_MODE_DMA, the default: remove CONFIG_TINYUSB_MODE_SLAVE"
#endif

enum { USB_PORT = 0 };

// Locks out the interrupt on both cores, and brings the reports up to date. Gives false, with no lock, if the
// controller is not running. The rest of this file needs the lock.
bool redroot_usb_enter(void);
// Unlocks, and returns `status`.
RedrootStatus redroot_usb_leave(RedrootStatus status);

void redroot_usb_report(RedrootUsbReport report);
void redroot_usb_withdraw(RedrootUsbReport report);
bool redroot_usb_is_waiting(RedrootUsbReport report);

// Stops an endpoint, within a millisecond. Gives false if the core does not let it.
bool redroot_usb_halt(int address);
// For when the driver would now wait for ever. Reports a detach, after which the core is started afresh. Until
// then the driver is left alone.
void redroot_usb_on_stuck(void);
void redroot_usb_mask_interrupts(void);
// Whether the core has a SETUP that the driver has yet to see.
bool redroot_usb_has_setup(void);

// The bus's calls to the endpoints.
void redroot_usb_on_restart(RedrootUsbReport cause);
// Drops the transfers of endpoint 0, and gives the eight bytes that really came.
const uint8_t* redroot_usb_on_setup(const uint8_t* reported);
void redroot_usb_on_finished(int address, uint32_t length);
// Makes the endpoint idle as its report is taken, and gives the bytes of its transfer.
const uint8_t* redroot_usb_on_reported(int index, int* length);
// These two are called with the hardware off, and without the lock.
bool redroot_usb_allocate_endpoints(void);
void redroot_usb_free_endpoints(void);

#endif
