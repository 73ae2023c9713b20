// The USB endpoints, their buffers, and the rules of the Controller contract that the driver does not check.
#include <string.h>

#include "redroot_esp_dcd.h"

#include "esp_heap_caps.h"

// DMA moves whole words.
enum { WORD_SIZE = 4, MAX_DEVICE_ADDRESS = 127 };
// No request begins with two of these: its type and recipient would be reserved ones.
enum { UNTOUCHED = 0xff };

typedef enum {
  UNUSED,
  // The driver cannot close one endpoint, so it is stalled, and keeps its FIFO.
  CLOSED,
  STALLED,
  IDLE,
  ARMED,
  // Until it is reported.
  FINISHED,
} State;

typedef struct {
  State state;
  uint16_t packet_size, transfer_size, length;
  // A reset leaves the hardware pointing at it, so only a larger one or `stop` frees it.
  uint8_t* buffer;
  uint16_t capacity;
} Endpoint;

enum { CONTROL_OUT, CONTROL_IN, FIRST_DATA };

static Endpoint endpoints[USB_ENDPOINTS];
// Whether the driver may have given out FIFOs. A reset takes them back, but is reported only when it ends.
static bool has_fifos;
// Whether the hardware may still point at endpoint 0's OUT buffer, in place of the driver's SETUP buffer.
static bool is_control_buffer_lent;
// The driver keeps its transfers until the reset that follows, so it is given no more.
static bool is_detached;

static int index_of(int address) { return 2 * (address & USB_NUMBER_MASK) + (address & USB_IN ? 1 : 0); }

static int address_of(int index) { return index / 2 | (index % 2 ? USB_IN : 0); }

static Endpoint* find(int address) {
  int highest = address & USB_IN ? USB_IN_ENDPOINTS : USB_OUT_ENDPOINTS;
  return (unsigned)(address & ~USB_IN) <= (unsigned)highest ? &endpoints[index_of(address)] : NULL;
}

static bool is_control(int address) { return (address & USB_NUMBER_MASK) == 0; }

// Never under the lock: the heap has one of its own.
static bool reserve(Endpoint* endpoint, int size) {
  if (size <= endpoint->capacity) return true;
  uint8_t* buffer = heap_caps_aligned_alloc(WORD_SIZE, size + WORD_SIZE, MALLOC_CAP_DMA | MALLOC_CAP_INTERNAL);
  if (!buffer) return false;
  heap_caps_free(endpoint->buffer);
  endpoint->buffer = buffer;
  endpoint->capacity = size;
  return true;
}

bool redroot_usb_allocate_endpoints(void) {
  for (int index = 0; index < FIRST_DATA; index++) {
    endpoints[index].packet_size = endpoints[index].transfer_size = USB_PACKET_SIZE;
    if (!reserve(&endpoints[index], USB_PACKET_SIZE)) return false;
  }
  return true;
}

void redroot_usb_free_endpoints(void) {
  for (int index = 0; index < USB_ENDPOINTS; index++) heap_caps_free(endpoints[index].buffer);
  memset(endpoints, 0, sizeof endpoints);
  has_fifos = is_control_buffer_lent = is_detached = false;
}

void redroot_usb_on_restart(RedrootUsbReport cause) {
  is_detached = cause == USB_DETACH;
  for (int index = 0; index < USB_ENDPOINTS; index++) endpoints[index].state = index < FIRST_DATA ? IDLE : UNUSED;
}

// When a host gives up on a control transfer, DMA puts its next SETUP where the OUT stage was to go, and the
// driver reports the last one again.
const uint8_t* redroot_usb_on_setup(const uint8_t* reported) {
  const uint8_t* buffer = endpoints[CONTROL_OUT].buffer;
  bool is_misplaced = is_control_buffer_lent && (buffer[0] != UNTOUCHED || buffer[1] != UNTOUCHED);
  is_control_buffer_lent = false;
  endpoints[CONTROL_OUT].state = endpoints[CONTROL_IN].state = IDLE;
  return is_misplaced ? buffer : reported;
}

void redroot_usb_on_finished(int address, uint32_t length) {
  Endpoint* endpoint = find(address);
  if (endpoint == &endpoints[CONTROL_OUT]) is_control_buffer_lent = false;
  if (!endpoint || endpoint->state != ARMED) return;
  endpoint->state = FINISHED;
  if (length < endpoint->length) endpoint->length = length;
  redroot_usb_report(USB_FINISHED + index_of(address));
}

const uint8_t* redroot_usb_on_reported(int index, int* length) {
  Endpoint* endpoint = &endpoints[index];
  if (endpoint->state == FINISHED) endpoint->state = IDLE;
  *length = index % 2 ? 0 : endpoint->length;
  return endpoint->buffer;
}

// Whether the bus has moved on, so that a call must do nothing.
static bool is_stale(int address) {
  return is_detached || redroot_usb_is_waiting(USB_RESET) || (is_control(address) && redroot_usb_is_waiting(USB_SETUP));
}

// Takes the lock, and gives the endpoint, if it is in `least` or a later state and the call is not stale.
// Otherwise there is no lock, and `status` is the answer.
static Endpoint* enter(int address, State least, RedrootStatus* status) {
  Endpoint* endpoint = find(address);
  *status = endpoint ? REDROOT_FAILED_PRECONDITION : REDROOT_INVALID_ARGUMENT;
  if (!endpoint || !redroot_usb_enter()) return NULL;
  if (is_stale(address)) *status = REDROOT_OK;
  else if (endpoint->state >= least) return endpoint;
  redroot_usb_leave(*status);
  return NULL;
}

static bool is_in_use(void) {
  for (int index = FIRST_DATA; index < USB_ENDPOINTS; index++)
    if (endpoints[index].state != UNUSED) return true;
  return false;
}

static void release_fifos(void) {
  // The driver would take the FIFOs from endpoints that are still using them, as OUT ones are after a reset. It does
  // not wait here, so one that will not stop is no reason to start the core again.
  for (int index = FIRST_DATA; has_fifos && index < USB_ENDPOINTS; index++)
    if (!redroot_usb_halt(address_of(index))) break;
  if (has_fifos) dcd_edpt_close_all(USB_PORT);
  has_fifos = false;
}

static RedrootStatus reopen(int address, Endpoint* endpoint, int packet_size, int transfer_size) {
  if (endpoint->state != CLOSED) return REDROOT_FAILED_PRECONDITION;
  if (packet_size != endpoint->packet_size || transfer_size != endpoint->transfer_size) return REDROOT_INVALID_ARGUMENT;
  dcd_edpt_clear_stall(USB_PORT, address);
  endpoint->state = IDLE;
  return REDROOT_OK;
}

RedrootStatus redroot_usb_open(int address, int type, int packet_size, int interval, int transfer_size) {
  if (is_control(address) || (type != TUSB_XFER_BULK && type != TUSB_XFER_INTERRUPT) || packet_size < 1 ||
      packet_size > USB_PACKET_SIZE || transfer_size < 1 || transfer_size % packet_size != 0 ||
      transfer_size > USB_MAX_PACKETS * packet_size)
    return REDROOT_INVALID_ARGUMENT;
  // DMA starts each packet of a transfer on a word.
  if (packet_size % WORD_SIZE != 0 && transfer_size > packet_size) return REDROOT_RESOURCE_EXHAUSTED;

  RedrootStatus status;
  Endpoint* endpoint = enter(address, UNUSED, &status);
  if (!endpoint) return status;
  if (endpoint->state != UNUSED) return redroot_usb_leave(reopen(address, endpoint, packet_size, transfer_size));
  if (!is_in_use()) release_fifos();
  redroot_usb_leave(REDROOT_OK);
  if (!reserve(endpoint, transfer_size)) return REDROOT_RESOURCE_EXHAUSTED;
  if (!enter(address, UNUSED, &status)) return status;

  const tusb_desc_endpoint_t descriptor = {
      .bLength = sizeof descriptor,
      .bDescriptorType = TUSB_DESC_ENDPOINT,
      .bEndpointAddress = address,
      .bmAttributes = {.xfer = type},
      .wMaxPacketSize = packet_size,
      .bInterval = interval,
  };
  has_fifos = true;
  if (!dcd_edpt_open(USB_PORT, &descriptor)) return redroot_usb_leave(REDROOT_RESOURCE_EXHAUSTED);
  endpoint->state = IDLE;
  endpoint->packet_size = packet_size;
  endpoint->transfer_size = transfer_size;
  return redroot_usb_leave(REDROOT_OK);
}

RedrootStatus redroot_usb_close_all(void) {
  if (!redroot_usb_enter()) return REDROOT_OK;
  // After a reset the driver has already closed them.
  if (is_in_use()) release_fifos();
  for (int index = FIRST_DATA; index < USB_ENDPOINTS; index++) {
    endpoints[index].state = UNUSED;
    redroot_usb_withdraw(USB_FINISHED + index);
  }
  return redroot_usb_leave(REDROOT_OK);
}

// Drops the transfer, which only a stall can do, and leaves the endpoint STALLED, CLOSED or IDLE.
static RedrootStatus drop(int address, State next) {
  if (!find(address) || (is_control(address) && next != STALLED)) return REDROOT_INVALID_ARGUMENT;
  if (!redroot_usb_enter()) return REDROOT_FAILED_PRECONDITION;
  Endpoint* endpoint = find(address);
  redroot_usb_withdraw(USB_FINISHED + index_of(address));
  if (is_stale(address)) return redroot_usb_leave(REDROOT_OK);
  State state = endpoint->state;
  if (state <= CLOSED) return redroot_usb_leave(REDROOT_FAILED_PRECONDITION);
  if (next == IDLE && state < ARMED) return redroot_usb_leave(REDROOT_OK);

  if (!redroot_usb_halt(address)) {
    redroot_usb_on_stuck();
    return redroot_usb_leave(REDROOT_OK);
  }
  endpoint->state = next;
  dcd_edpt_stall(USB_PORT, address);
  if (next == IDLE) dcd_edpt_clear_stall(USB_PORT, address);
  return redroot_usb_leave(REDROOT_OK);
}

RedrootStatus redroot_usb_close(int address) { return drop(address, CLOSED); }
RedrootStatus redroot_usb_stall(int address) { return drop(address, STALLED); }
RedrootStatus redroot_usb_cancel(int address) { return drop(address, IDLE); }

RedrootStatus redroot_usb_unstall(int address) {
  RedrootStatus status = REDROOT_INVALID_ARGUMENT;
  Endpoint* endpoint = is_control(address) ? NULL : enter(address, STALLED, &status);
  if (!endpoint) return status;
  dcd_edpt_clear_stall(USB_PORT, address);
  if (endpoint->state == STALLED) endpoint->state = IDLE;
  return redroot_usb_leave(REDROOT_OK);
}

// Like `enter`, for an idle endpoint that has room for `length` bytes. It is then ARMED.
static Endpoint* enter_to_arm(int address, int length, RedrootStatus* status) {
  Endpoint* endpoint = enter(address, IDLE, status);
  if (!endpoint) return NULL;
  bool is_whole = length % endpoint->packet_size == 0 && (length > 0 || is_control(address));
  bool fits = length >= 0 && length <= endpoint->transfer_size && (is_whole || address & USB_IN);
  if (endpoint->state != IDLE || !fits) {
    *status = redroot_usb_leave(fits ? REDROOT_FAILED_PRECONDITION : REDROOT_INVALID_ARGUMENT);
    return NULL;
  }
  endpoint->state = ARMED;
  endpoint->length = length;
  return endpoint;
}

// The driver refuses only once a reset has begun, and the report of that is on its way.
static RedrootStatus transfer_and_leave(int address, Endpoint* endpoint) {
  dcd_edpt_xfer(USB_PORT, address, endpoint->buffer, endpoint->length);
  return redroot_usb_leave(REDROOT_OK);
}

RedrootStatus redroot_usb_send(int address, const uint8_t* bytes, int length) {
  RedrootStatus status = REDROOT_INVALID_ARGUMENT;
  Endpoint* endpoint = address & USB_IN ? enter_to_arm(address, length, &status) : NULL;
  if (!endpoint) return status;
  memcpy(endpoint->buffer, bytes, length);
  return transfer_and_leave(address, endpoint);
}

RedrootStatus redroot_usb_receive(int address, int length) {
  RedrootStatus status = REDROOT_INVALID_ARGUMENT;
  Endpoint* endpoint = address & USB_IN ? NULL : enter_to_arm(address, length, &status);
  if (!endpoint) return status;
  if (is_control(address)) {
    memset(endpoint->buffer, UNTOUCHED, USB_SETUP_SIZE);
    is_control_buffer_lent = true;
  }
  return transfer_and_leave(address, endpoint);
}

RedrootStatus redroot_usb_set_address(int device_address) {
  RedrootStatus status = REDROOT_INVALID_ARGUMENT;
  if ((unsigned)device_address > MAX_DEVICE_ADDRESS || !enter_to_arm(USB_IN, 0, &status)) return status;
  // It sends the status packet too.
  dcd_set_address(USB_PORT, device_address);
  return redroot_usb_leave(REDROOT_OK);
}
