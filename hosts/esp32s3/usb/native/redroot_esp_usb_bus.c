// The USB controller's power, its interrupt, and the reports that wait for the XS task.
#include <string.h>

#include "redroot_esp_dcd.h"

#include "esp_intr_alloc.h"
#include "esp_private/usb_phy.h"
#include "freertos/FreeRTOS.h"
#include "freertos/task.h"
#include "soc/interrupts.h"

// USB-Serial-JTAG has had the connector since boot, and the host must see it leave.
enum { DISCONNECT_MS = 30 };

static portMUX_TYPE mux = portMUX_INITIALIZER_UNLOCKED;

// Kept for good: freeing it from the other core would wait for that core's IPC task.
static intr_handle_t interrupt;

static struct {
  usb_phy_handle_t phy;
  bool is_running, is_stuck;
  // Oldest first. A report replaces an older one of its kind, so this cannot overflow.
  uint8_t waiting[USB_REPORTS];
  int waiting_count;
  uint8_t setup[USB_SETUP_SIZE];
  // The copy that the XS task reads.
  uint8_t reported_setup[USB_SETUP_SIZE];
  bool has_news;
  bool is_suspended;
  // As the XS task has been told.
  bool was_attached, was_suspended;
} bus;

static uint8_t* find_waiting(RedrootUsbReport report) { return memchr(bus.waiting, report, bus.waiting_count); }

bool redroot_usb_is_waiting(RedrootUsbReport report) { return find_waiting(report) != NULL; }

void redroot_usb_withdraw(RedrootUsbReport report) {
  uint8_t* place = find_waiting(report);
  if (place) memmove(place, place + 1, bus.waiting + --bus.waiting_count - place);
}

void redroot_usb_report(RedrootUsbReport report) {
  redroot_usb_withdraw(report);
  bus.waiting[bus.waiting_count++] = report;
  bus.has_news = true;
}

// A frame ends a suspension, because the driver may give no other sign: after a remote wake-up, and after the
// stale suspend flag that it reports at the end of a first reset.
static void set_suspended(bool is_suspended) {
  if (bus.is_suspended == is_suspended) return;
  bus.is_suspended = is_suspended;
  dcd_sof_enable(USB_PORT, is_suspended);
  redroot_usb_withdraw(is_suspended ? USB_RESUME : USB_SUSPEND);
  redroot_usb_report(is_suspended ? USB_SUSPEND : USB_RESUME);
}

static void restart(RedrootUsbReport cause) {
  bus.is_suspended = false;
  redroot_usb_on_restart(cause);
  redroot_usb_report(cause);
}

void redroot_usb_on_stuck(void) {
  bus.is_stuck = true;
  redroot_usb_mask_interrupts();
  dcd_disconnect(USB_PORT);
  restart(USB_DETACH);
}

static void run_driver(void) {
  // A SETUP drops the last request's reply, and the driver would wait for that with no limit.
  if (!bus.is_stuck && redroot_usb_has_setup() && !redroot_usb_halt(USB_IN)) redroot_usb_on_stuck();
  if (!bus.is_stuck) dcd_int_handler(USB_PORT);
}

// The driver takes these six functions from TinyUSB's own stack, usbd.c. If one were missing, or not in the file
// that calls dcd_init, the linker would bring that in, and then find the others twice.
void dcd_event_handler(const dcd_event_t* event, bool in_isr) {
  (void)in_isr;
  switch (event->event_id) {
    case DCD_EVENT_BUS_RESET:
      restart(USB_RESET);
      break;
    case DCD_EVENT_UNPLUGGED:
      restart(USB_DETACH);
      break;
    case DCD_EVENT_SUSPEND:
      set_suspended(true);
      break;
    case DCD_EVENT_RESUME:
    case DCD_EVENT_SOF:
      set_suspended(false);
      break;
    case DCD_EVENT_SETUP_RECEIVED:
      set_suspended(false);
      memcpy(bus.setup, redroot_usb_on_setup((const uint8_t*)&event->setup_received), USB_SETUP_SIZE);
      redroot_usb_report(USB_SETUP);
      break;
    case DCD_EVENT_XFER_COMPLETE:
      redroot_usb_on_finished(event->xfer_complete.ep_addr, event->xfer_complete.len);
      break;
  }
}

// Every call that takes the driver's lock is made under ours.
void usbd_spin_lock(bool in_isr) { (void)in_isr; }
void usbd_spin_unlock(bool in_isr) { (void)in_isr; }

// The ESP32-S3 has no cache in front of its internal memory.
bool dcd_dcache_clean(const void* start, uint32_t size) { return (void)start, (void)size, true; }
bool dcd_dcache_invalidate(const void* start, uint32_t size) { return (void)start, (void)size, true; }
bool dcd_dcache_clean_invalidate(const void* start, uint32_t size) { return (void)start, (void)size, true; }

// Says whether the XS task should be woken.
static bool unlock(void) {
  bool has_news = bus.has_news;
  bus.has_news = false;
  portEXIT_CRITICAL_SAFE(&mux);
  return has_news;
}

// dcd_int_enable would run the driver's handler unlocked, while the XS task may be on the other core.
static void on_interrupt(void* context) {
  (void)context;
  portENTER_CRITICAL_SAFE(&mux);
  if (bus.is_running) run_driver();
  if (unlock()) redroot_wake_from_isr(REDROOT_USB);
}

bool redroot_usb_enter(void) {
  if (!bus.is_running) return false;
  portENTER_CRITICAL_SAFE(&mux);
  // The interrupt may be late. The caller must not answer an old SETUP, or arm an endpoint that is still
  // flagged for a transfer that was dropped.
  run_driver();
  return true;
}

RedrootStatus redroot_usb_leave(RedrootStatus status) {
  if (unlock()) redroot_wake(REDROOT_USB);
  return status;
}

static bool start(void) {
  const usb_phy_otg_io_conf_t pins = USB_PHY_SELF_POWERED_DEVICE(MODDEF_REDROOT_USB_VBUS_PIN);
  const usb_phy_config_t phy = {
      .controller = USB_PHY_CTRL_OTG,
      .target = USB_PHY_TARGET_INT,
      .otg_mode = USB_OTG_MODE_DEVICE,
      .otg_speed = USB_PHY_SPEED_FULL,
      .otg_io_conf = MODDEF_REDROOT_USB_VBUS_PIN >= 0 ? &pins : NULL,
  };
  const tusb_rhport_init_t role = {.role = TUSB_ROLE_DEVICE, .speed = TUSB_SPEED_FULL};
  if (!redroot_usb_allocate_endpoints() || usb_new_phy(&phy, &bus.phy) != ESP_OK || !dcd_init(USB_PORT, &role))
    return false;
  dcd_disconnect(USB_PORT);
  vTaskDelay(pdMS_TO_TICKS(DISCONNECT_MS));
  const int flags = ESP_INTR_FLAG_LOWMED | ESP_INTR_FLAG_INTRDISABLED;
  return interrupt || esp_intr_alloc(ETS_USB_INTR_SOURCE, flags, on_interrupt, NULL, &interrupt) == ESP_OK;
}

static void set_running(bool is_running) {
  portENTER_CRITICAL_SAFE(&mux);
  bus.is_running = is_running;
  portEXIT_CRITICAL_SAFE(&mux);
}

RedrootStatus redroot_usb_run(void) {
  if (bus.is_running) return REDROOT_FAILED_PRECONDITION;
  if (!start()) {
    redroot_usb_stop();
    return REDROOT_UNAVAILABLE;
  }
  set_running(true);
  esp_intr_enable(interrupt);
  redroot_usb_enter();
  dcd_connect(USB_PORT);
  return redroot_usb_leave(REDROOT_OK);
}

void redroot_usb_stop(void) {
  if (bus.is_running) esp_intr_disable(interrupt);
  // This waits for a handler that is still running on the other core.
  set_running(false);
  if (bus.phy) {
    dcd_disconnect(USB_PORT);
    // This stops the controller's clock, and so its DMA.
    usb_del_phy(bus.phy);
  }
  redroot_usb_free_endpoints();
  memset(&bus, 0, sizeof bus);
}

RedrootStatus redroot_usb_wake_host(void) {
  if (!redroot_usb_enter()) return REDROOT_FAILED_PRECONDITION;
  RedrootStatus status = redroot_usb_leave(bus.is_suspended ? REDROOT_OK : REDROOT_FAILED_PRECONDITION);
  // It sleeps for a tick, so it cannot have the lock.
  if (status == REDROOT_OK) dcd_remote_wakeup(USB_PORT);
  return status;
}

// Notes what the XS task is being told. Says no to an event that newer ones have left with no meaning.
static bool is_news(RedrootUsbReport report) {
  if (report == USB_SUSPEND && bus.was_suspended) return false;
  if (report == USB_RESUME && !bus.was_suspended) return false;
  if (report <= USB_RESUME) bus.was_suspended = report == USB_SUSPEND;
  if (report == USB_DETACH) bus.was_attached = false;
  return true;
}

static RedrootUsbReport take_oldest(void) {
  while (bus.waiting_count > 0) {
    RedrootUsbReport report = bus.waiting[0];
    // The hardware has no such event, but only a host can cause the others.
    if (!bus.was_attached && report != USB_DETACH && report != USB_SUSPEND && report != USB_RESUME) {
      bus.was_attached = true;
      return USB_ATTACH;
    }
    redroot_usb_withdraw(report);
    if (bus.was_attached && is_news(report)) return report;
  }
  return USB_NOTHING;
}

RedrootUsbReport redroot_usb_next(const uint8_t** data, int* length) {
  if (!redroot_usb_enter()) return USB_NOTHING;
  RedrootUsbReport report = take_oldest();
  if (report >= USB_FINISHED) *data = redroot_usb_on_reported(report - USB_FINISHED, length);
  if (report == USB_SETUP) {
    *data = memcpy(bus.reported_setup, bus.setup, USB_SETUP_SIZE);
    *length = USB_SETUP_SIZE;
  }
  bool must_start_again = bus.is_stuck && report == USB_NOTHING;
  redroot_usb_leave(REDROOT_OK);
  if (!must_start_again) return report;
  redroot_usb_stop();
  return redroot_usb_run() == REDROOT_OK ? USB_RESTARTED : USB_FAILED;
}
