// modules/usb/controller.ts, in C, for the XS task. An endpoint is given by its address.
#ifndef REDROOT_ESP_USB_H
#define REDROOT_ESP_USB_H

#include "redroot_esp.h"

#if !CONFIG_IDF_TARGET_ESP32S3
#error "manifest_usb.json needs ESP32_SUBCLASS esp32s3"
#elif MODDEF_REDROOT_BOARD_USE_USB == 1
#error "this board's USE_USB=1 puts Moddable's own TinyUSB device on the USB controller: use esp32/esp32s3, or a target with USE_USB=2"
#elif MODDEF_REDROOT_BOARD_USE_USB == 2 && REDROOT_HAS_DEBUGGER
#error "this board's USE_USB=2 puts xsbug on the connector that manifest_usb.json takes: make a release build, or use esp32/esp32s3"
#endif

#ifndef MODDEF_REDROOT_USB_VBUS_PIN
#define MODDEF_REDROOT_USB_VBUS_PIN (-1)
#endif

// `limits` in ../controller.ts has the same values.
enum { USB_IN_ENDPOINTS = 4, USB_OUT_ENDPOINTS = 6, USB_PACKET_SIZE = 64, USB_MAX_PACKETS = 127 };
enum { USB_IN = 0x80, USB_NUMBER_MASK = 0x0f, USB_SETUP_SIZE = 8 };

// Two for each endpoint number, OUT first.
enum { USB_ENDPOINTS = 2 * (USB_OUT_ENDPOINTS + 1) };

// The first five are the values of Event. From USB_FINISHED there is one for each of USB_ENDPOINTS.
typedef enum {
  // After the core had stopped answering.
  USB_RESTARTED = -3,
  USB_FAILED,
  USB_NOTHING,
  USB_RESET,
  USB_DETACH,
  USB_ATTACH,
  USB_SUSPEND,
  USB_RESUME,
  USB_SETUP,
  USB_FINISHED,
  USB_REPORTS = USB_FINISHED + USB_ENDPOINTS,
} RedrootUsbReport;

RedrootStatus redroot_usb_run(void);
void redroot_usb_stop(void);
RedrootStatus redroot_usb_wake_host(void);
// Restarts the chip into its ROM's download mode.
void redroot_usb_enter_bootloader(void);

// Takes the oldest report. One that has bytes sets `data` and `length`, which hold until the next call here.
RedrootUsbReport redroot_usb_next(const uint8_t** data, int* length);

RedrootStatus redroot_usb_open(int address, int type, int packet_size, int interval, int transfer_size);
RedrootStatus redroot_usb_close(int address);
RedrootStatus redroot_usb_close_all(void);
RedrootStatus redroot_usb_stall(int address);
RedrootStatus redroot_usb_unstall(int address);
RedrootStatus redroot_usb_cancel(int address);
RedrootStatus redroot_usb_send(int address, const uint8_t* bytes, int length);
RedrootStatus redroot_usb_receive(int address, int length);
RedrootStatus redroot_usb_set_address(int device_address);

#endif
