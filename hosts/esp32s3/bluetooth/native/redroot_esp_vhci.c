// The natives of ../transport.ts: the chip's own Bluetooth controller, whose task cannot be held back.
#include "redroot_esp.h"

#if !CONFIG_IDF_TARGET_ESP32S3
#error "manifest_bluetooth.json needs ESP32_SUBCLASS esp32s3; other chips can use manifest_bluetooth_uart.json"
#elif MODDEF_BLE_SERVER || MODDEF_BLE_CLIENT || CONFIG_BT_NIMBLE_ENABLED
#error "defines.ble or CONFIG_BT_NIMBLE_ENABLED gives the controller to NimBLE: leave out Moddable's BLE manifests"
#elif !CONFIG_BT_ENABLED || !CONFIG_BT_CONTROLLER_ONLY
#error "a manifest after Redroot's has replaced its MAKE_FRAGMENT, which turns Bluetooth on: include that one earlier"
#elif CONFIG_ESP_IPC_TASK_STACK_SIZE < 1280
#error "starting Bluetooth can overflow a CONFIG_ESP_IPC_TASK_STACK_SIZE below 1280: remove it"
#elif !CONFIG_BT_CTRL_HCI_MODE_VHCI
#error "Redroot needs CONFIG_BT_CTRL_HCI_MODE_VHCI, the default"
#else

#include "esp_bt.h"
#include "freertos/FreeRTOS.h"
#include "redroot_bytes.h"

#ifndef MODDEF_REDROOT_HCI_RECEIVE_SIZE
#define MODDEF_REDROOT_HCI_RECEIVE_SIZE 8192
#endif

enum { RING_SIZE = MODDEF_REDROOT_HCI_RECEIVE_SIZE };
_Static_assert(RING_SIZE >= 1024, "defines.redroot.hci.receive_size must be at least 1024");

// The bits of what redroot_esp_vhci_news gives.
enum { WRITABLE = 1, LOST_SHIFT = 1, SKIPPED_SHIFT = 16, MAX_COUNT = 0x7fff };

// Core 5.4, Vol 4, Part E, 7.7.65.2 and 7.7.65.13. Offsets count from the type byte.
enum { EVENT_TYPE = 4, EVENT_CODE = 1, LE_META = 0x3e, SUBEVENT = 3, REPORT_COUNT = 4, REPORT_TYPE = 5 };
enum { ADVERTISING_REPORT = 0x02, EXTENDED_ADVERTISING_REPORT = 0x0d, LEGACY_PDU = 0x10 };

static portMUX_TYPE mux = portMUX_INITIALIZER_UNLOCKED;

static struct {
  // Packets, each after its length. NULL while closed.
  uint8_t* ring;
  int start, size;
  int lost, skipped;
  // The controller has room for one packet, and a second send would wait for it with no limit. It says when it has
  // taken the first, but esp_vhci_host_check_send_available is true all along.
  bool is_busy;
  bool is_writing, is_writable;
} hci;

static void put(const void* bytes, int length) {
  int end = (hci.start + hci.size) % RING_SIZE;
  int first = length < RING_SIZE - end ? length : RING_SIZE - end;
  c_memcpy(hci.ring + end, bytes, first);
  c_memcpy(hci.ring, (const uint8_t*)bytes + first, length - first);
  hci.size += length;
}

static void peek(int offset, void* bytes, int length) {
  int start = (hci.start + offset) % RING_SIZE;
  int first = length < RING_SIZE - start ? length : RING_SIZE - start;
  c_memcpy(bytes, hci.ring + start, first);
  c_memcpy((uint8_t*)bytes + first, hci.ring, length - first);
}

// An advertisement that the radio might as well have missed. A part of a longer one is not.
static bool is_whole_advertisement(const uint8_t* packet, int length) {
  if (length <= REPORT_TYPE || packet[0] != EVENT_TYPE || packet[EVENT_CODE] != LE_META) return false;
  return packet[SUBEVENT] == ADVERTISING_REPORT ||
         (packet[SUBEVENT] == EXTENDED_ADVERTISING_REPORT && packet[REPORT_COUNT] == 1 && packet[REPORT_TYPE] & LEGACY_PDU);
}

static void keep(const uint8_t* packet, uint16_t length) {
  int size = hci.size + sizeof length + length;
  // Or anyone in range could force a loss, and with it a reset.
  if (size > RING_SIZE / 2 && is_whole_advertisement(packet, length)) hci.skipped += hci.skipped < MAX_COUNT;
  // Nothing from after a gap gets in until the XS task knows of the gap.
  else if (size > RING_SIZE || hci.lost > 0) hci.lost += hci.lost < MAX_COUNT;
  else {
    put(&length, sizeof length);
    put(packet, length);
  }
}

static int on_packet(uint8_t* packet, uint16_t length) {
  portENTER_CRITICAL_SAFE(&mux);
  if (hci.ring && length > 0) keep(packet, length);
  portEXIT_CRITICAL_SAFE(&mux);
  redroot_wake(REDROOT_HCI);
  return 0;
}

static void on_send_available(void) {
  portENTER_CRITICAL_SAFE(&mux);
  hci.is_busy = false;
  bool is_wanted = hci.is_writing;
  hci.is_writable |= is_wanted;
  portEXIT_CRITICAL_SAFE(&mux);
  if (is_wanted) redroot_wake(REDROOT_HCI);
}

// Starts afresh with another ring, or with none.
static void replace_ring(uint8_t* ring) {
  portENTER_CRITICAL_SAFE(&mux);
  uint8_t* old = hci.ring;
  c_memset(&hci, 0, sizeof hci);
  hci.ring = ring;
  portEXIT_CRITICAL_SAFE(&mux);
  c_free(old);
}

static void shut_down(RedrootSource source) {
  (void)source;
  // Each of these refuses, harmlessly, if the controller did not get that far.
  esp_bt_controller_disable();
  esp_bt_controller_deinit();
  replace_ring(NULL);
}

static esp_err_t start_up(void) {
  static const esp_vhci_host_callback_t callbacks = {
      .notify_host_send_available = on_send_available,
      .notify_host_recv = on_packet,
  };
  esp_bt_controller_config_t config = BT_CONTROLLER_INIT_CONFIG_DEFAULT();
  // ESP_ERR_INVALID_STATE if it is already open, which must not shut it down.
  esp_err_t error = esp_bt_controller_init(&config);
  if (error != ESP_OK) return error;
  replace_ring(c_malloc(RING_SIZE));
  error = hci.ring ? esp_bt_controller_enable(ESP_BT_MODE_BLE) : ESP_ERR_NO_MEM;
  if (error == ESP_OK) error = esp_vhci_host_register_callback(&callbacks);
  if (error != ESP_OK) shut_down(REDROOT_HCI);
  // The enable call also gives ESP_ERR_INVALID_STATE when it fails.
  return error == ESP_ERR_INVALID_STATE ? ESP_FAIL : error;
}

// (): an esp_err_t.
void redroot_esp_vhci_open(txMachine* the) {
  redroot_claim(the, REDROOT_HCI, shut_down);
  redroot_return_int(the, start_up());
}

void redroot_esp_vhci_close(txMachine* the) {
  (void)the;
  shut_down(REDROOT_HCI);
}

// (): the size of the ring.
void redroot_esp_vhci_receive_size(txMachine* the) { redroot_return_int(the, RING_SIZE); }

// (packet): OK or UNAVAILABLE.
void redroot_esp_vhci_send(txMachine* the) {
  RedrootBytes packet = redroot_bytes_arg(the, 0);
  portENTER_CRITICAL_SAFE(&mux);
  bool has_room = !hci.is_busy;
  hci.is_busy = true;
  hci.is_writing |= !has_room;
  portEXIT_CRITICAL_SAFE(&mux);
  if (has_room) esp_vhci_host_send_packet(packet.data, packet.length);
  redroot_return_int(the, has_room ? REDROOT_OK : REDROOT_UNAVAILABLE);
}

// (buffer): the length of the oldest packet, or 0. The packet moves to `buffer` only if it fits.
void redroot_esp_vhci_receive(txMachine* the) {
  RedrootBytes buffer = redroot_writable_arg(the, 0);
  uint16_t length = 0;
  portENTER_CRITICAL_SAFE(&mux);
  if (hci.size > 0) peek(0, &length, sizeof length);
  if (length > 0 && length <= buffer.length) {
    peek(sizeof length, buffer.data, length);
    hci.start = (hci.start + sizeof length + length) % RING_SIZE;
    hci.size -= sizeof length + length;
  }
  portEXIT_CRITICAL_SAFE(&mux);
  redroot_return_int(the, length);
}

// (): what has happened since the last call.
void redroot_esp_vhci_news(txMachine* the) {
  portENTER_CRITICAL_SAFE(&mux);
  int32_t news = (hci.is_writable ? WRITABLE : 0) | hci.lost << LOST_SHIFT | hci.skipped << SKIPPED_SHIFT;
  if (hci.is_writable) hci.is_writing = false;
  hci.is_writable = false;
  hci.lost = hci.skipped = 0;
  portEXIT_CRITICAL_SAFE(&mux);
  redroot_return_int(the, news);
}

#endif
