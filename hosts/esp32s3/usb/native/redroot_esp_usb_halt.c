// Stops an endpoint of the OTG core. TinyUSB does the same in dcd_edpt_stall and at a SETUP, but waits for the
// core without limit, and here that would be with interrupts off. It skips the waits for a stopped endpoint.
#include "redroot_esp_dcd.h"

#include "esp_rom_sys.h"
#include "soc/soc.h"

// The registers of a DesignWare USB 2.0 OTG core, and their bits.
enum { BASE = 0x60080000, GAHBCFG = BASE + 0x08, GRSTCTL = BASE + 0x10, GINTSTS = BASE + 0x14, DCTL = BASE + 0x804 };
enum { DIEPCTL0 = BASE + 0x900, DOEPCTL0 = BASE + 0xb00, ENDPOINT_STRIDE = 0x20, EPINT_OFFSET = 0x08 };
enum { GAHBCFG_INTERRUPTS = 1 << 0, GRSTCTL_FLUSH_TX = 1 << 5, GRSTCTL_FIFO_SHIFT = 6, GINTSTS_OUT_NAK = 1 << 7 };
enum { DCTL_SET_OUT_NAK = 1 << 9, DCTL_CLEAR_OUT_NAK = 1 << 10, DOEPINT_SETUP = 1 << 3, DIEPINT_NAK = 1 << 6 };
enum { EPCTL_SET_NAK = 1 << 27, EPCTL_DISABLE = 1 << 30 };
#define EPCTL_ENABLED (1u << 31)

// The core answers when the packet on the bus ends, and the longest takes about 60 microseconds.
enum { MAX_WAIT_MICROSECONDS = 250 };

static bool wait_for(uint32_t address, uint32_t mask, bool is_set) {
  for (int waited = 0; ((REG_READ(address) & mask) != 0) != is_set; waited++) {
    if (waited == MAX_WAIT_MICROSECONDS) return false;
    esp_rom_delay_us(1);
  }
  return true;
}

// The NAK before this may not be confirmed, as when it was already in effect. What counts is that the endpoint stops.
static bool disable(uint32_t control) {
  uint32_t bits = REG_READ(control);
  if (bits & EPCTL_ENABLED) REG_WRITE(control, bits | EPCTL_SET_NAK | EPCTL_DISABLE);
  return wait_for(control, EPCTL_ENABLED, false);
}

static bool halt_in(uint32_t control, int number) {
  // Writing the enable bit back would start a transfer again if it had just ended.
  REG_WRITE(control, (REG_READ(control) & ~EPCTL_ENABLED) | EPCTL_SET_NAK);
  wait_for(control + EPINT_OFFSET, DIEPINT_NAK, true);
  if (!disable(control)) return false;
  REG_WRITE(GRSTCTL, GRSTCTL_FLUSH_TX | number << GRSTCTL_FIFO_SHIFT);
  return wait_for(GRSTCTL, GRSTCTL_FLUSH_TX, false);
}

// An OUT endpoint can be disabled only while all of them answer NAK.
static bool halt_out(uint32_t control) {
  REG_WRITE(DCTL, REG_READ(DCTL) | DCTL_SET_OUT_NAK);
  wait_for(GINTSTS, GINTSTS_OUT_NAK, true);
  bool is_disabled = disable(control);
  REG_WRITE(DCTL, REG_READ(DCTL) | DCTL_CLEAR_OUT_NAK);
  return is_disabled;
}

bool redroot_usb_halt(int address) {
  int number = address & USB_NUMBER_MASK;
  uint32_t control = (address & USB_IN ? DIEPCTL0 : DOEPCTL0) + number * ENDPOINT_STRIDE;
  // Endpoint 0's OUT side cannot be disabled, and the driver does not try.
  if (address == 0 || !(REG_READ(control) & EPCTL_ENABLED)) return true;
  return address & USB_IN ? halt_in(control, number) : halt_out(control);
}

void redroot_usb_mask_interrupts(void) { REG_WRITE(GAHBCFG, REG_READ(GAHBCFG) & ~GAHBCFG_INTERRUPTS); }

bool redroot_usb_has_setup(void) { return REG_READ(DOEPCTL0 + EPINT_OFFSET) & DOEPINT_SETUP; }
