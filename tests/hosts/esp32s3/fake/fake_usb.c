// A USB controller with DMA, under the calls of TinyUSB's driver layer. Like the real pair, it flags what
// happens and reports it from dcd_int_handler, trusts its caller's buffers, cannot close one endpoint, and waits
// without limit for one that is enabled to stop.
#define FAKE
#include "fake_idf.h"
#include "redroot_bytes.h"

enum { NUMBERS = 7, IN = 0x80, IN_FIFOS = 4, SETUP_SIZE = 8, CONTROL_SIZE = 64 };
// A token's answer, unless it is data. chip.ts has the same list, and these actions.
enum { ACK = -1, NAK = -2, STALL = -3, SILENCE = -4, TOGGLE_SHIFT = 8 };
enum { RESET, SUSPEND, RESUME, UNPLUG, FRAME, BEGIN_RESET, SETUP, OUT, READ };

typedef struct {
  int packet_size, length, position, toggle;
  uint8_t* buffer;
  bool is_armed, is_stalled, is_finished;
  // The core's bit. A SETUP or a reset ends a transfer, but leaves some of these set.
  bool is_enabled;
  bool is_naking;
  // Its FIFO has what a dropped transfer left there.
  bool is_stale;
} Endpoint;

int fake_vbus_pin = -1;

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static struct {
  bool is_powered, is_connected, senses_vbus, is_waking, is_resetting, wants_frames, is_interrupt_held;
  bool is_out_naking, is_masked;
  // It stops no endpoint, until it is reset.
  bool is_deaf;
  FakeCallback interrupt;
  // A bit for each DCD_EVENT.
  int flags;
  int address, next_address, fifos;
  uint8_t setup[SETUP_SIZE];
  // Where the next SETUP will go, if not to `setup`. A reset does not change it.
  uint8_t* setup_target;
  Endpoint endpoints[2][NUMBERS];
} chip;

static Endpoint* find(int address) { return &chip.endpoints[address >> 7][address & 0x0f]; }

static void lock(void) { pthread_mutex_lock(&mutex); }
static void unlock(void) { pthread_mutex_unlock(&mutex); }

static void enter_driver(void) {
  fake_require(fake_is_in_critical_section(), "the driver is called under the lock that its interrupt takes");
  lock();
  fake_require(chip.is_powered, "the controller's clock is on");
}

esp_err_t usb_new_phy(const usb_phy_config_t* config, usb_phy_handle_t* handle) {
  if (chip.is_powered || fake_should_fail(__func__)) return ESP_ERR_INVALID_STATE;
  chip.is_powered = true;
  REG_WRITE(RTC_CNTL_USB_CONF_REG, RTC_CNTL_SW_HW_USB_PHY_SEL | RTC_CNTL_SW_USB_PHY_SEL);
  REG_WRITE(SYSTEM_PERIP_CLK_EN0_REG, SYSTEM_USB_CLK_EN);
  chip.senses_vbus = config->otg_io_conf;
  *handle = &chip;
  return ESP_OK;
}

esp_err_t usb_del_phy(usb_phy_handle_t handle) {
  fake_require(handle && chip.is_powered && !chip.is_connected && !chip.interrupt, "the PHY goes last");
  REG_WRITE(SYSTEM_PERIP_CLK_EN0_REG, 0);
  memset(&chip, 0, sizeof chip);
  return ESP_OK;
}

esp_err_t esp_intr_alloc(int source, int flags, FakeCallback handler, void* context, intr_handle_t* handle) {
  fake_require(flags & ESP_INTR_FLAG_INTRDISABLED, "the interrupt waits until the binding is ready");
  if (fake_should_fail(__func__)) return ESP_ERR_NOT_FOUND;
  *handle = handler;
  return ESP_OK;
}

esp_err_t esp_intr_enable(intr_handle_t handle) {
  chip.interrupt = handle;
  return ESP_OK;
}

esp_err_t esp_intr_disable(intr_handle_t handle) {
  fake_require(handle == chip.interrupt, "only an enabled interrupt is disabled");
  chip.interrupt = NULL;
  return ESP_OK;
}

bool dcd_init(uint8_t port, const tusb_rhport_init_t* role) {
  fake_require(port == 0 && role->role == TUSB_ROLE_DEVICE && chip.is_powered, "the PHY comes first");
  return chip.is_connected = !fake_should_fail(__func__);
}

void dcd_connect(uint8_t port) { chip.is_connected = port == 0; }
void dcd_disconnect(uint8_t port) { chip.is_connected = port != 0; }

void dcd_sof_enable(uint8_t port, bool is_enabled) {
  enter_driver();
  chip.wants_frames = is_enabled;
  unlock();
}

void dcd_remote_wakeup(uint8_t port) {
  vTaskDelay(1);
  chip.is_waking = true;
}

bool dcd_edpt_open(uint8_t port, const tusb_desc_endpoint_t* descriptor) {
  int address = descriptor->bEndpointAddress;
  enter_driver();
  fake_require(address <= (address & IN ? IN + IN_FIFOS : NUMBERS - 1), "the endpoint exists");
  bool has_fifo = !(address & IN) || chip.fifos++ < IN_FIFOS;
  if (has_fifo) *find(address) = (Endpoint){.packet_size = descriptor->wMaxPacketSize, .is_enabled = find(address)->is_enabled};
  unlock();
  return has_fifo;
}

static void close_data_endpoints(void) {
  chip.fifos = 0;
  for (int number = 1; number < NUMBERS; number++) *find(number) = *find(IN | number) = (Endpoint){0};
}

void dcd_edpt_close_all(uint8_t port) {
  enter_driver();
  for (int number = 1; number < NUMBERS; number++)
    fake_require(chip.is_deaf || (!find(number)->is_enabled && !find(IN | number)->is_enabled), "no FIFO is taken while it is in use");
  close_data_endpoints();
  unlock();
}

bool dcd_edpt_xfer(uint8_t port, uint8_t address, uint8_t* buffer, uint16_t length) {
  enter_driver();
  Endpoint* endpoint = find(address);
  fake_require(!endpoint->is_armed && !endpoint->is_stalled, "one transfer at a time, and none while stalled");
  fake_require(!endpoint->is_stale, "a dropped transfer is flushed from its FIFO");
  fake_require((uintptr_t)buffer % 4 == 0, "DMA buffers are aligned");
  endpoint->buffer = buffer;
  endpoint->length = length;
  endpoint->position = 0;
  bool is_open = endpoint->is_armed = endpoint->is_enabled = endpoint->packet_size > 0;
  endpoint->is_naking = false;
  if (address == 0) chip.setup_target = buffer;
  unlock();
  return is_open;
}

void dcd_set_address(uint8_t port, uint8_t address) {
  chip.next_address = address;
  dcd_edpt_xfer(port, IN, NULL, 0);
}

void dcd_edpt_stall(uint8_t port, uint8_t address) {
  enter_driver();
  fake_require(address == 0 || !find(address)->is_enabled, "a stall does not wait for the core with no limit");
  find(address)->is_armed = find(address)->is_stale = false;
  find(address)->is_stalled = true;
  unlock();
}

void dcd_edpt_clear_stall(uint8_t port, uint8_t address) {
  enter_driver();
  fake_require(address & 0x0f, "only a SETUP clears a stall of endpoint 0");
  find(address)->is_stalled = false;
  find(address)->toggle = 0;
  unlock();
}

static bool take_event(dcd_event_t* event) {
  if (chip.flags) {
    event->event_id = __builtin_ctz(chip.flags);
    chip.flags &= chip.flags - 1;
    fake_require(event->event_id != DCD_EVENT_SETUP_RECEIVED || !find(IN)->is_enabled,
                 "a SETUP does not wait for the core with no limit");
    memcpy(&event->setup_received, chip.setup, SETUP_SIZE);
    return true;
  }
  for (int index = 0; index < 2 * NUMBERS; index++) {
    int address = index < NUMBERS ? index : IN | (index - NUMBERS);
    if (!find(address)->is_finished) continue;
    find(address)->is_finished = false;
    *event = (dcd_event_t){DCD_EVENT_XFER_COMPLETE, .xfer_complete = {address, find(address)->position}};
    return true;
  }
  return false;
}

void dcd_int_handler(uint8_t port) {
  for (dcd_event_t event;; dcd_event_handler(&event, true)) {
    enter_driver();
    bool has_event = take_event(&event);
    unlock();
    if (!has_event) return;
  }
}

// ---- The core's registers

enum { TXFFLSH = 1 << 5, TXFNUM_SHIFT = 6 };
enum { GAHBCFG = 0x008, GRSTCTL = 0x010, GINTSTS = 0x014, DCTL = 0x804, DIEPCTL = 0x900, DOEPCTL = 0xb00, EPINT = 8, STRIDE = 0x20 };
enum { SGONAK = 1 << 9, CGONAK = 1 << 10, GONAKEFF = 1 << 7, STUP = 1 << 3, INEPNE = 1 << 6, SNAK = 1 << 27, EPDIS = 1 << 30 };
#define EPENA (1u << 31)

static int transact(int action, int number, int toggle, RedrootBytes bytes);
// A token that the host slips in after the binding has last looked, just before the endpoint is told to NAK.
static int racing_number;

static Endpoint* endpoint_at(int offset) {
  return offset < DIEPCTL ? NULL : find((offset < DOEPCTL ? IN : 0) | (offset - DIEPCTL) % 0x200 / STRIDE);
}

uint32_t fake_usb_read(uint32_t address) {
  int offset = address & 0xfff;
  enter_driver();
  Endpoint* endpoint = endpoint_at(offset);
  uint32_t value = 0;
  if (offset == GINTSTS && chip.is_out_naking) value = GONAKEFF;
  else if (offset == DOEPCTL + EPINT) value = chip.flags & 1 << DCD_EVENT_SETUP_RECEIVED ? STUP : 0;
  else if (endpoint && offset % STRIDE == EPINT) value = endpoint->is_naking ? INEPNE : 0;
  else if (endpoint) value = endpoint->is_enabled ? EPENA : 0;
  unlock();
  return value;
}

void fake_usb_write(uint32_t address, uint32_t value) {
  int offset = address & 0xfff;
  enter_driver();
  Endpoint* endpoint = endpoint_at(offset);
  if (racing_number) transact(READ, racing_number, 0, (RedrootBytes){(uint8_t[CONTROL_SIZE]){0}, CONTROL_SIZE});
  racing_number = 0;
  if (offset == GAHBCFG) chip.is_masked = !(value & 1);
  if (offset == GRSTCTL && value & TXFFLSH) find(IN | value >> TXFNUM_SHIFT)->is_stale = false;
  if (offset == DCTL && !chip.is_deaf) chip.is_out_naking = (chip.is_out_naking || value & SGONAK) && !(value & CGONAK);
  if (endpoint && !chip.is_deaf) {
    fake_require(!(value & EPENA) || endpoint->is_enabled, "a transfer that has ended is not started again");
    bool may_disable = offset < DOEPCTL ? endpoint->is_naking : chip.is_out_naking;
    fake_require(!(value & EPDIS) || may_disable, "a NAK comes before a disable");
    if (value & EPDIS) endpoint->is_enabled = endpoint->is_armed = false;
    if (value & EPDIS && offset < DOEPCTL) endpoint->is_stale = true;
    if (value & SNAK) endpoint->is_naking = true;
  }
  unlock();
}

void fake_usb_reset_core(void) {
  memset(chip.endpoints, 0, sizeof chip.endpoints);
  chip.is_connected = false;
}

bool fake_usb_has_armed_endpoint(void) {
  for (int number = 0; number < NUMBERS; number++)
    if (find(number)->is_enabled || find(IN | number)->is_enabled) return true;
  return false;
}

// ---- The host's end

static int transact(int action, int number, int toggle, RedrootBytes bytes) {
  Endpoint* endpoint = find(action == READ ? IN | number : number);
  if (!endpoint->packet_size || (action == OUT && bytes.length > endpoint->packet_size)) return SILENCE;
  if (action == SETUP) {
    memcpy(chip.setup_target ?: chip.setup, bytes.data, SETUP_SIZE);
    chip.setup_target = NULL;
    bool was_enabled = find(IN)->is_enabled;
    *find(0) = *find(IN) = (Endpoint){.packet_size = CONTROL_SIZE, .toggle = 1};
    find(IN)->is_enabled = was_enabled;
    chip.flags |= 1 << DCD_EVENT_SETUP_RECEIVED;
    return ACK;
  }
  if (endpoint->is_stalled) return STALL;
  if (!endpoint->is_armed || endpoint->is_naking || (action == OUT && chip.is_out_naking)) return NAK;
  if (action == OUT && toggle != endpoint->toggle) return ACK;
  int left = endpoint->length - endpoint->position;
  int count = action == OUT ? bytes.length : left < endpoint->packet_size ? left : endpoint->packet_size;
  // DMA writes whole words, wherever they fall.
  if (count && action == OUT) memcpy(memset(endpoint->buffer + endpoint->position, 0, (count + 3) & ~3), bytes.data, count);
  if (count && action == READ) memcpy(bytes.data, endpoint->buffer + endpoint->position, count);
  endpoint->position += count;
  endpoint->toggle ^= 1;
  endpoint->is_finished = count < endpoint->packet_size || endpoint->position >= endpoint->length;
  endpoint->is_armed = endpoint->is_enabled = !endpoint->is_finished;
  if (number == 0 && action == OUT) chip.setup_target = NULL;
  if (number == 0 && action == READ) chip.address = chip.next_address;
  return action == OUT ? ACK : count | (endpoint->toggle ^ 1) << TOGGLE_SHIFT;
}

static int signal_bus(int action) {
  if (action == RESET || action == BEGIN_RESET) {
    // Only the start of a reset closes the endpoints. The OUT ones stay enabled.
    for (int number = 1; number < NUMBERS && !chip.is_resetting; number++) {
      *find(number) = (Endpoint){.is_enabled = find(number)->is_enabled};
      *find(IN | number) = (Endpoint){0};
      chip.fifos = 0;
    }
    chip.is_resetting = action == BEGIN_RESET;
    *find(0) = *find(IN) = (Endpoint){.packet_size = CONTROL_SIZE};
    chip.flags = chip.address = chip.next_address = chip.wants_frames = 0;
  }
  // After a remote wake-up there are frames, but no resume interrupt.
  if (action == RESUME && chip.is_waking) action = FRAME;
  if (action == UNPLUG && !chip.senses_vbus) action = SUSPEND;
  if (action == SUSPEND) chip.is_waking = false;
  // The first five actions are in the order of the events.
  if (action < FRAME || (action == FRAME && chip.wants_frames)) chip.flags |= 1 << action;
  return ACK;
}

typedef struct {
  int action, address, number, toggle;
  RedrootBytes bytes;
  int answer;
} Token;

static void act(void* context) {
  Token* token = context;
  lock();
  token->answer = SILENCE;
  if (chip.is_connected && token->action < SETUP) token->answer = signal_bus(token->action);
  else if (chip.is_connected && token->address == chip.address && token->number < NUMBERS)
    token->answer = transact(token->action, token->number, token->toggle, token->bytes);
  unlock();
  if (!chip.interrupt || chip.is_interrupt_held || chip.is_masked) return;
  chip.interrupt(NULL);
  // The interrupt is a level. Only the streaming host, which sends no SETUP, runs alongside.
  fake_require(!chip.flags || chip.is_masked, "an interrupt that is not served is masked, or it would never end");
}

// (action, address, number, toggle, bytes): the answer.
void redroot_fake_usb_act(txMachine* the) {
  Token token = {redroot_int_arg(the, 0), redroot_int_arg(the, 1), redroot_int_arg(the, 2), redroot_int_arg(the, 3),
                 redroot_bytes_arg(the, 4), 0};
  fake_run_elsewhere(act, &token);
  redroot_return_int(the, token.answer);
}

// (): bits for connected, waking and powered.
void redroot_fake_usb_state(txMachine* the) {
  redroot_return_int(the, chip.is_connected | chip.is_waking << 1 | chip.is_powered << 2);
}

void redroot_fake_usb_set_vbus_pin(txMachine* the) { fake_vbus_pin = redroot_int_arg(the, 0); }
void redroot_fake_usb_hold_interrupt(txMachine* the) { chip.is_interrupt_held = redroot_int_arg(the, 0); }
void redroot_fake_usb_deafen(txMachine* the) { chip.is_deaf = true; }
void redroot_fake_usb_race_stall(txMachine* the) { racing_number = redroot_int_arg(the, 0); }

// ---- A host that runs alongside the XS task, with no turns taken

static pthread_t streamer;
static int stream_length;
static _Atomic int echoed;

// Writes a counting pattern to endpoint 1, and requires endpoint 0x81 to give it back.
static void* stream(void* unused) {
  uint8_t packet[CONTROL_SIZE];
  for (int written = 0, toggle = 0, read = 0; read < stream_length; echoed = read, sched_yield()) {
    int length = 1 + written % 67 < CONTROL_SIZE ? 1 + written % 67 : CONTROL_SIZE - 1;
    if (length > stream_length - written) length = stream_length - written;
    for (int index = 0; index < length; index++) packet[index] = (written + index) % 251;
    Token token = {OUT, 0, 1, toggle, {packet, length}, 0};
    if (length > 0) act(&token);
    if (token.answer == ACK) written += length, toggle ^= 1;
    token = (Token){READ, 0, 1, 0, {packet, sizeof packet}, 0};
    act(&token);
    for (int index = 0; token.answer >= 0 && index < token.answer % (1 << TOGGLE_SHIFT); index++)
      fake_require(packet[index] == read++ % 251, "bytes come back whole and in order");
  }
  return unused;
}

// (length)
void redroot_fake_usb_start_stream(txMachine* the) {
  stream_length = redroot_int_arg(the, 0);
  pthread_create(&streamer, NULL, stream, NULL);
}

// (): how much has come back. Once that is all, the thread has ended.
void redroot_fake_usb_echoed(txMachine* the) {
  int count = echoed;
  if (count == stream_length) pthread_join(streamer, NULL);
  redroot_return_int(the, count);
}
