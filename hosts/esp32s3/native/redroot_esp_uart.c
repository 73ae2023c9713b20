// A UART, through the hook that the IDF's driver has for select().
#include "driver/uart.h"
#include "driver/uart_select.h"
#include "redroot_esp_serial.h"
#include "soc/uart_reg.h"

#if CONFIG_UART_ISR_IN_IRAM
#error "CONFIG_UART_ISR_IN_IRAM would run Redroot's UART callback while flash is off: turn it off"
#endif

enum { TRANSMIT_SIZE = 2048, CHUNK_SIZE = 128, RTS_THRESHOLD = 96 };
// uart_write_bytes spins until all its bytes fit. The free space may be in two pieces, and each write adds
// headers, so this much is sure to take a chunk at once.
enum { ROOM_FOR_A_CHUNK = 2 * CHUNK_SIZE + 64 };

static RedrootSource sources[UART_NUM_MAX];

static void on_interrupt(uart_port_t uart, uart_select_notif_t notice, BaseType_t* is_task_woken) {
  (void)is_task_woken;
  // An error is an overflow of the FIFO, or a byte with bad framing.
  redroot_serial_notify(sources[uart], notice == UART_SELECT_READ_NOTIF    ? REDROOT_SERIAL_READABLE
                                       : notice == UART_SELECT_WRITE_NOTIF ? REDROOT_SERIAL_WRITABLE
                                                                           : REDROOT_SERIAL_LOSS);
}

static void close_uart(const RedrootSerial* port) { uart_driver_delete(port->uart); }

static esp_err_t open_uart(const RedrootSerial* port) {
  if (uart_is_driver_installed(port->uart)) return ESP_ERR_INVALID_STATE;
  const uart_config_t config = {
      .baud_rate = port->baud,
      .data_bits = UART_DATA_8_BITS,
      .parity = UART_PARITY_DISABLE,
      .stop_bits = UART_STOP_BITS_1,
      .flow_ctrl = (port->rts != REDROOT_NO_PIN ? UART_HW_FLOWCTRL_RTS : 0) |
                   (port->cts != REDROOT_NO_PIN ? UART_HW_FLOWCTRL_CTS : 0),
      .rx_flow_ctrl_thresh = RTS_THRESHOLD,
      .source_clk = UART_SCLK_DEFAULT,
  };
  esp_err_t error = uart_driver_install(port->uart, port->receive_size, TRANSMIT_SIZE, 0, NULL, 0);
  if (error != ESP_OK) return error;
  error = uart_param_config(port->uart, &config);
  if (error == ESP_OK) error = uart_set_pin(port->uart, port->tx, port->rx, port->rts, port->cts);
  // The driver handles this interrupt, but does not turn it on.
  if (error == ESP_OK && port->checks_framing) error = uart_enable_intr_mask(port->uart, UART_FRM_ERR_INT_ENA);
  if (error != ESP_OK) {
    close_uart(port);
    return error;
  }
  sources[port->uart] = port->source;
  uart_set_select_notif_callback(port->uart, on_interrupt);
  return ESP_OK;
}

static int write_uart(const RedrootSerial* port, const uint8_t* bytes, int length) {
  size_t room = 0;
  if (uart_get_tx_buffer_free_size(port->uart, &room) != ESP_OK || room < ROOM_FOR_A_CHUNK) return 0;
  int count = uart_write_bytes(port->uart, bytes, length < CHUNK_SIZE ? length : CHUNK_SIZE);
  return count > 0 ? count : 0;
}

static int read_uart(const RedrootSerial* port, uint8_t* buffer, int length) {
  int count = uart_read_bytes(port->uart, buffer, length, 0);
  return count > 0 ? count : 0;
}

const RedrootSerialDriver redroot_uart_driver = {open_uart, close_uart, write_uart, read_uart};
