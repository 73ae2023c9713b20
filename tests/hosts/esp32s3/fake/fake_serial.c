// The UART and USB-Serial-JTAG drivers: a ring each way, and a callback from another thread.
#define FAKE
#include "fake_idf.h"
#include "redroot_bytes.h"
#include "redroot_esp_serial.h"

enum { JTAG = UART_NUM_MAX, MAX_RING_SIZE = 8192 };
// What each write costs a UART's ring beyond its bytes, and the most that one read gives, as at a ring's end.
enum { WRITE_OVERHEAD = 28, MAX_READ = 50 };

typedef struct {
  uint8_t bytes[MAX_RING_SIZE];
  int size, capacity;
} Ring;

typedef struct {
  bool is_installed;
  Ring input, output;
  int overhead;
  // As in the IDF, this interrupt is off unless asked for.
  bool reports_framing;
  // The baud rate, the flow control and the four pins.
  int settings[6];
  void (*on_uart)(uart_port_t, uart_select_notif_t, BaseType_t*);
  void (*on_jtag)(usj_select_notif_t, int*);
} Port;

static Port ports[JTAG + 1];

static int put(Ring* ring, const void* bytes, int length) {
  if (length > ring->capacity - ring->size) length = ring->capacity - ring->size;
  memcpy(ring->bytes + ring->size, bytes, length);
  ring->size += length;
  return length;
}

static int take(Ring* ring, void* buffer, int length) {
  if (length > ring->size) length = ring->size;
  memcpy(buffer, ring->bytes, length);
  memmove(ring->bytes, ring->bytes + length, ring->size -= length);
  return length;
}

static Port* installed(int index) {
  fake_require(ports[index].is_installed && !fake_is_in_critical_section(), "an installed driver, and no lock");
  return &ports[index];
}

bool uart_is_driver_installed(uart_port_t uart) { return ports[uart].is_installed; }

esp_err_t uart_driver_install(uart_port_t uart, int receive_size, int transmit_size, int queue_size, void* queue, int flags) {
  if (ports[uart].is_installed) return ESP_ERR_INVALID_STATE;
  ports[uart] = (Port){.is_installed = true, .input.capacity = receive_size, .output.capacity = transmit_size};
  return ESP_OK;
}

esp_err_t uart_driver_delete(uart_port_t uart) {
  *installed(uart) = (Port){0};
  return ESP_OK;
}

esp_err_t uart_param_config(uart_port_t uart, const uart_config_t* config) {
  memcpy(installed(uart)->settings, (int[]){config->baud_rate, config->flow_ctrl}, 2 * sizeof(int));
  return ESP_OK;
}

esp_err_t uart_set_pin(uart_port_t uart, int tx, int rx, int rts, int cts) {
  memcpy(installed(uart)->settings + 2, (int[]){tx, rx, rts, cts}, 4 * sizeof(int));
  return fake_should_fail(__func__) ? ESP_FAIL : ESP_OK;
}

esp_err_t uart_enable_intr_mask(uart_port_t uart, uint32_t mask) {
  installed(uart)->reports_framing |= (mask & UART_FRM_ERR_INT_ENA) != 0;
  return ESP_OK;
}

void fake_uart_put(int uart, uint8_t byte) { put(&ports[uart].output, &byte, 1); }

void uart_set_select_notif_callback(uart_port_t uart, void (*callback)(uart_port_t, uart_select_notif_t, BaseType_t*)) {
  installed(uart)->on_uart = callback;
}

esp_err_t uart_get_tx_buffer_free_size(uart_port_t uart, size_t* size) {
  Port* port = installed(uart);
  *size = port->output.capacity - port->output.size - port->overhead;
  return ESP_OK;
}

int uart_write_bytes(uart_port_t uart, const void* bytes, size_t length) {
  size_t room;
  uart_get_tx_buffer_free_size(uart, &room);
  fake_require(length + WRITE_OVERHEAD <= room, "a write that does not fit would wait");
  ports[uart].overhead += WRITE_OVERHEAD;
  return put(&ports[uart].output, bytes, length);
}

int uart_read_bytes(uart_port_t uart, void* buffer, uint32_t length, uint32_t ticks) {
  fake_require(ticks == 0, "no read waits");
  return take(&installed(uart)->input, buffer, length < MAX_READ ? length : MAX_READ);
}

esp_err_t usb_serial_jtag_driver_install(usb_serial_jtag_driver_config_t* config) {
  return uart_driver_install(JTAG, config->rx_buffer_size, config->tx_buffer_size, 0, NULL, 0);
}

esp_err_t usb_serial_jtag_driver_uninstall(void) { return uart_driver_delete(JTAG); }

void usb_serial_jtag_set_select_notif_callback(void (*callback)(usj_select_notif_t, int*)) {
  installed(JTAG)->on_jtag = callback;
}

int usb_serial_jtag_write_bytes(const void* bytes, size_t length, uint32_t ticks) {
  fake_require(ticks == 0, "no write waits");
  Ring* ring = &installed(JTAG)->output;
  return ring->size + (int)length <= ring->capacity ? put(ring, bytes, length) : 0;
}

int usb_serial_jtag_read_bytes(void* buffer, uint32_t length, uint32_t ticks) {
  return uart_read_bytes(JTAG, buffer, length, ticks);
}

// ---- The other end of the wire. Each native takes a port first.

static void interrupt(void* context) {
  int index = ((int*)context)[0], notice = ((int*)context)[1], is_woken = 0;
  if (ports[index].on_uart) ports[index].on_uart(index, notice, &is_woken);
  if (ports[index].on_jtag && notice != UART_SELECT_ERROR_NOTIF) ports[index].on_jtag(notice, &is_woken);
}

// (port, bytes): what does not fit is lost.
void redroot_fake_serial_give(txMachine* the) {
  int index = redroot_int_arg(the, 0);
  RedrootBytes bytes = redroot_bytes_arg(the, 1);
  bool is_whole = put(&ports[index].input, bytes.data, bytes.length) == bytes.length;
  fake_run_elsewhere(interrupt, (int[]){index, UART_SELECT_READ_NOTIF});
  if (!is_whole) fake_run_elsewhere(interrupt, (int[]){index, UART_SELECT_ERROR_NOTIF});
}

// (port): a byte comes with no stop bit.
void redroot_fake_serial_damage(txMachine* the) {
  int index = redroot_int_arg(the, 0);
  if (ports[index].reports_framing) fake_run_elsewhere(interrupt, (int[]){index, UART_SELECT_ERROR_NOTIF});
}

// (port, buffer): the count.
void redroot_fake_serial_take(txMachine* the) {
  int index = redroot_int_arg(the, 0);
  RedrootBytes buffer = redroot_bytes_arg(the, 1);
  int count = take(&ports[index].output, buffer.data, buffer.length);
  if (ports[index].output.size == 0) ports[index].overhead = 0;
  if (count > 0) fake_run_elsewhere(interrupt, (int[]){index, UART_SELECT_WRITE_NOTIF});
  redroot_return_int(the, count);
}

// (port, index): 0 while the driver is not installed.
void redroot_fake_serial_setting(txMachine* the) {
  redroot_return_int(the, ports[redroot_int_arg(the, 0)].settings[redroot_int_arg(the, 1)]);
}

// (source): what the console does in a build that puts it on USB-Serial-JTAG.
void redroot_fake_open_jtag(txMachine* the) {
  static RedrootSerial port = {.driver = &redroot_jtag_driver, .receive_size = 1024};
  port.source = redroot_int_arg(the, 0);
  redroot_return_int(the, redroot_serial_open(the, &port));
}
