// The natives of ../controller.ts. Unless it says otherwise, each gives a Status.
#include "redroot_esp_usb.h"

#include "redroot_bytes.h"

#define ARG(index) redroot_int_arg(the, index)

enum { LENGTH_SHIFT = 8 };

// (): 1 or 0.
void redroot_esp_usb_detects_detach(txMachine* the) { redroot_return_int(the, MODDEF_REDROOT_USB_VBUS_PIN >= 0); }

static void shut_down(RedrootSource source) {
  (void)source;
  redroot_usb_stop();
}

// (): nothing.
void redroot_esp_usb_claim(txMachine* the) { redroot_claim(the, REDROOT_USB, shut_down); }

// (): does not return.
void redroot_esp_usb_enter_bootloader(txMachine* the) {
  (void)the;
  redroot_usb_enter_bootloader();
}

void redroot_esp_usb_run(txMachine* the) { redroot_return_int(the, redroot_usb_run()); }

void redroot_esp_usb_stop(txMachine* the) {
  redroot_usb_stop();
  redroot_return_int(the, REDROOT_OK);
}

// (buffer): a RedrootUsbReport, with the number of bytes that it put in `buffer` above it.
void redroot_esp_usb_next(txMachine* the) {
  RedrootBytes buffer = redroot_writable_arg(the, 0);
  const uint8_t* data = NULL;
  int length = 0;
  RedrootUsbReport report = redroot_usb_next(&data, &length);
  if (length > buffer.length) mxRangeError("the buffer is too short");
  if (length > 0) c_memcpy(buffer.data, data, length);
  redroot_return_int(the, report | length << LENGTH_SHIFT);
}

void redroot_esp_usb_open(txMachine* the) {
  redroot_return_int(the, redroot_usb_open(ARG(0), ARG(1), ARG(2), ARG(3), ARG(4)));
}

void redroot_esp_usb_send(txMachine* the) {
  int address = ARG(0);
  RedrootBytes bytes = redroot_range_arg(the, 1);
  redroot_return_int(the, redroot_usb_send(address, bytes.data, bytes.length));
}

void redroot_esp_usb_receive(txMachine* the) { redroot_return_int(the, redroot_usb_receive(ARG(0), ARG(1))); }
void redroot_esp_usb_close(txMachine* the) { redroot_return_int(the, redroot_usb_close(ARG(0))); }
void redroot_esp_usb_close_all(txMachine* the) { redroot_return_int(the, redroot_usb_close_all()); }
void redroot_esp_usb_stall(txMachine* the) { redroot_return_int(the, redroot_usb_stall(ARG(0))); }
void redroot_esp_usb_unstall(txMachine* the) { redroot_return_int(the, redroot_usb_unstall(ARG(0))); }
void redroot_esp_usb_cancel(txMachine* the) { redroot_return_int(the, redroot_usb_cancel(ARG(0))); }
void redroot_esp_usb_set_address(txMachine* the) { redroot_return_int(the, redroot_usb_set_address(ARG(0))); }
void redroot_esp_usb_wake_host(txMachine* the) { redroot_return_int(the, redroot_usb_wake_host()); }
