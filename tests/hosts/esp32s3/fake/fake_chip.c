// The registers that outlive a software restart, and the IDF's ways into one.
#define FAKE
#include "fake_idf.h"
#include "redroot_bytes.h"

enum { USB_CORE = 0x60080000, STACK_TOP = 0x3fc90040, FRAME_SIZE = 0x20 };
// What redroot_fake_restarted gives. chip.ts has the same list.
enum { HAS_JTAG = 1, HOST_SAW_DISCONNECT = 2, HAS_DMA = 4, IS_IN_BOOTLOADER = 8 };

void __wrap_esp_panic_handler(panic_info_t* info);
void __wrap_esp_restart_noos(void);

static uint32_t registers[FAKE_UART_FIFO];
static bool was_line_low;
// How the last restart left the chip, or -1.
static int outcome = -1;

// The tests boot as after a watchdog's reset of a USB app, before the binding's constructor.
__attribute__((constructor(101))) static void keep_the_switch(void) {
  registers[RTC_CNTL_USB_CONF_REG] = RTC_CNTL_SW_HW_USB_PHY_SEL | RTC_CNTL_SW_USB_PHY_SEL;
}

void fake_check_boot(void) {
  fake_require(!registers[RTC_CNTL_USB_CONF_REG], "USB-Serial-JTAG has the connector at boot");
  was_line_low = false;
}

uint32_t REG_READ(uint32_t address) { return address >= USB_CORE ? fake_usb_read(address) : registers[address]; }

void REG_WRITE(uint32_t address, uint32_t value) {
  if (address == USB_WRAP_OTG_CONF_REG && !registers[SYSTEM_PERIP_CLK_EN0_REG]) return;
  if (address >= USB_CORE) fake_usb_write(address, value);
  else if (address >= FAKE_UART_FIFO) fake_uart_put(address - FAKE_UART_FIFO, value);
  else registers[address] = value;
  if (address == SYSTEM_PERIP_RST_EN0_REG && value & SYSTEM_USB_RST) {
    fake_usb_reset_core();
    registers[USB_WRAP_OTG_CONF_REG] = 0;
  }
}

void esp_rom_delay_us(uint32_t microseconds) {
  fake_note_delay(microseconds);
  uint32_t pulls = registers[USB_WRAP_OTG_CONF_REG] & (USB_WRAP_PAD_PULL_OVERRIDE | USB_WRAP_DP_PULLUP);
  was_line_low |= registers[RTC_CNTL_USB_CONF_REG] && pulls == USB_WRAP_PAD_PULL_OVERRIDE && microseconds > 2;
}

void __real_esp_restart_noos(void) {
  // This chip's sdkconfig has turned USB-Serial-JTAG off.
  bool can_flash = registers[RTC_CNTL_OPTION1_REG] && registers[SYSTEM_PERIP_CLK_EN1_REG] && registers[USB_SERIAL_JTAG_CONF0_REG];
  outcome = (registers[RTC_CNTL_USB_CONF_REG] ? 0 : HAS_JTAG) | (was_line_low ? HOST_SAW_DISCONNECT : 0) |
            (fake_usb_has_armed_endpoint() ? HAS_DMA : 0) | (can_flash ? IS_IN_BOOTLOADER : 0);
  was_line_low = registers[RTC_CNTL_OPTION1_REG] = 0;
}

void esp_restart(void) { __wrap_esp_restart_noos(); }
void __real_esp_panic_handler(panic_info_t* info) { __wrap_esp_restart_noos(); }

bool g_panic_abort;
char* g_panic_abort_details = "abort() was called";

bool esp_stack_ptr_is_sane(uint32_t address) { return address >= 0x3fc88000; }

// Each caller is 0x100 after the last.
bool esp_backtrace_get_next_frame(esp_backtrace_frame_t* frame) {
  fake_require(esp_stack_ptr_is_sane(frame->sp), "a panic follows no wild stack pointer");
  uint32_t sp = frame->sp + FRAME_SIZE;
  *frame = (esp_backtrace_frame_t){frame->next_pc, sp, sp < STACK_TOP ? frame->next_pc + 0x100 : 0};
  return true;
}

// (isAbort, stackPointer)
void redroot_fake_panic(txMachine* the) {
  g_panic_abort = redroot_int_arg(the, 0);
  const XtExcFrame frame = {.pc = 0x42001000, .a0 = 0x82002003, .a1 = redroot_int_arg(the, 1)};
  __wrap_esp_panic_handler(&(panic_info_t){"LoadProhibited", &frame});
}

// (): how the last restart left the chip, or -1 if there has been none since the last call.
void redroot_fake_restarted(txMachine* the) {
  redroot_return_int(the, outcome);
  outcome = -1;
}
