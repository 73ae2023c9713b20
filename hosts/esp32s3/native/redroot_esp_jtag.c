// USB-Serial-JTAG's serial port. With no reader its ring fills and writes come up short; nothing waits.
#include "redroot_esp_serial.h"

#if CONFIG_SOC_USB_SERIAL_JTAG_SUPPORTED
#include "driver/usb_serial_jtag_select.h"

enum { TRANSMIT_SIZE = 1024, PACKET_SIZE = 64 };

static RedrootSource source;

static void on_interrupt(usj_select_notif_t notice, int* is_task_woken) {
  (void)is_task_woken;
  redroot_serial_notify(source, notice == USJ_SELECT_WRITE_NOTIF ? REDROOT_SERIAL_WRITABLE : REDROOT_SERIAL_READABLE);
}

static esp_err_t open_jtag(const RedrootSerial* port) {
  usb_serial_jtag_driver_config_t config = {.tx_buffer_size = TRANSMIT_SIZE, .rx_buffer_size = port->receive_size};
  esp_err_t error = usb_serial_jtag_driver_install(&config);
  if (error != ESP_OK) return error;
  source = port->source;
  usb_serial_jtag_set_select_notif_callback(on_interrupt);
  return ESP_OK;
}

static void close_jtag(const RedrootSerial* port) {
  (void)port;
  usb_serial_jtag_driver_uninstall();
}

// The driver takes all of a write or none of it.
static int write_jtag(const RedrootSerial* port, const uint8_t* bytes, int length) {
  (void)port;
  return usb_serial_jtag_write_bytes(bytes, length < PACKET_SIZE ? length : PACKET_SIZE, 0);
}

static int read_jtag(const RedrootSerial* port, uint8_t* buffer, int length) {
  (void)port;
  return usb_serial_jtag_read_bytes(buffer, length, 0);
}

const RedrootSerialDriver redroot_jtag_driver = {open_jtag, close_jtag, write_jtag, read_jtag};
#endif
