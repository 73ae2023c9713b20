// A Bluetooth controller behind VHCI, as Espressif's library has it. It holds one packet, and a second send would
// wait for ever, although it always claims to have room. It calls back on a thread of its own.
#define FAKE
#include "fake_idf.h"
#include "redroot_bytes.h"

enum { IDLE, INITIALIZED, ENABLED };
enum { ACL = 2, MAX_PACKET_SIZE = 260, MAX_ACL_SIZE = 5 + 251 };

static int state;
static const esp_vhci_host_callback_t* host;
static uint8_t held[MAX_PACKET_SIZE];
static int held_length;

static esp_err_t move(const char* call, int from, int to) {
  fake_require(!fake_is_in_critical_section(), "the controller is not called in a critical section");
  if (state != from) return ESP_ERR_INVALID_STATE;
  if (fake_should_fail(call)) return to == ENABLED ? ESP_ERR_INVALID_STATE : ESP_ERR_NO_MEM;
  state = to;
  held_length = 0;
  host = NULL;
  return ESP_OK;
}

esp_err_t esp_bt_controller_init(esp_bt_controller_config_t* config) { return move(__func__, IDLE, INITIALIZED); }
esp_err_t esp_bt_controller_enable(int mode) { return move(__func__, INITIALIZED, ENABLED); }
esp_err_t esp_bt_controller_disable(void) { return move(__func__, ENABLED, INITIALIZED); }
esp_err_t esp_bt_controller_deinit(void) { return move(__func__, INITIALIZED, IDLE); }

esp_err_t esp_vhci_host_register_callback(const esp_vhci_host_callback_t* callbacks) {
  if (state != ENABLED || fake_should_fail(__func__)) return ESP_FAIL;
  host = callbacks;
  return ESP_OK;
}

static void make_room(void* unused) {
  held_length = 0;
  host->notify_host_send_available();
}

bool esp_vhci_host_check_send_available(void) { return state == ENABLED; }

void esp_vhci_host_send_packet(uint8_t* packet, uint16_t length) {
  fake_require(state == ENABLED && held_length == 0, "no send waits for the last packet to be taken");
  fake_require(length <= (packet[0] == ACL ? MAX_ACL_SIZE : MAX_PACKET_SIZE), "no packet is dropped in silence");
  fake_require(!fake_is_in_critical_section(), "no packet is sent in a critical section");
  memcpy(held, packet, held_length = length);
  // Its task outranks the caller's.
  if (fake_should_fail("the packet is taken before the send returns")) fake_run_elsewhere(make_room, NULL);
}

// (buffer): the length of the packet that the controller held.
void redroot_fake_vhci_take(txMachine* the) {
  memcpy(redroot_bytes_arg(the, 0).data, held, held_length);
  redroot_return_int(the, held_length);
  if (held_length) fake_run_elsewhere(make_room, NULL);
}

// The packet is freed at once, so that a pointer to it that was kept is caught.
static void give(void* context) {
  const RedrootBytes* bytes = context;
  uint8_t* packet = memcpy(malloc(bytes->length), bytes->data, bytes->length);
  if (host) host->notify_host_recv(packet, bytes->length);
  free(packet);
}

// (packet)
void redroot_fake_vhci_give(txMachine* the) {
  RedrootBytes packet = redroot_bytes_arg(the, 0);
  fake_run_elsewhere(give, &packet);
}

// (): 1 or 0.
void redroot_fake_vhci_is_on(txMachine* the) { redroot_return_int(the, state != IDLE); }

static pthread_t flooder;
static int flood_count;

// ACL packets that begin with their number, and are filled with its low byte.
static void* flood(void* unused) {
  for (int number = 0; number < flood_count; number++) {
    int length = 2 + number % 250;
    uint8_t packet[256] = {2, 1, 0, length, 0, number & 0xff, number >> 8};
    memset(packet + 7, number & 0xff, length - 2);
    give(&(RedrootBytes){packet, 5 + length});
    if (number % 32 == 0) usleep(500);
  }
  return unused;
}

// (count): starts to give packets alongside the XS task. With 0, waits until that is over.
void redroot_fake_vhci_flood(txMachine* the) {
  int count = redroot_int_arg(the, 0);
  if (count == 0) pthread_join(flooder, NULL);
  else flood_count = count, pthread_create(&flooder, NULL, flood, NULL);
}
