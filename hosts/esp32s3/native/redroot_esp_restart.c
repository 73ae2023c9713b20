// What comes between a panic or a restart and the next boot. ../idf/component.cmake puts these two in front
// of the IDF's. They may run with flash off, so all that they touch is in RAM.
#include "redroot_esp_console.h"

#if CONFIG_IDF_TARGET_ESP32S3
#include "esp_attr.h"
#include "esp_debug_helpers.h"
#include "esp_memory_utils.h"
#include "esp_private/panic_internal.h"
#include "soc/uart_reg.h"
#include "xtensa_context.h"

void __real_esp_panic_handler(panic_info_t* info);
void __real_esp_restart_noos(void);

// The IDF prints its report on USB-Serial-JTAG, and on a UART only if the sdkconfig gives it one.
#if REDROOT_CONSOLE_ON_UART && !CONFIG_ESP_SYSTEM_PANIC_SILENT_REBOOT && \
    !(CONFIG_ESP_CONSOLE_UART && CONFIG_ESP_CONSOLE_UART_NUM == MODDEF_REDROOT_CONSOLE_UART)

enum { UART = MODDEF_REDROOT_CONSOLE_UART, FIFO_SIZE = 128, MAX_FRAMES = 32, HDLC_FLAG = 0x7e };
// A return address keeps the caller's window size in its top two bits, and follows a call of three bytes.
enum { ADDRESS_MASK = 0x3fffffff, CODE_BASE = 0x40000000, CALL_SIZE = 3 };

static void IRAM_ATTR put(char character) {
  while (REG_GET_FIELD(UART_STATUS_REG(UART), UART_TXFIFO_CNT) >= FIFO_SIZE - 1) continue;
  REG_WRITE(UART_FIFO_REG(UART), character);
}

static void IRAM_ATTR put_text(const char* text) {
  while (text && *text) put(*text++);
}

static void IRAM_ATTR put_address(char before, uint32_t address) {
  put(before);
  put_text(DRAM_STR("0x"));
  for (int shift = 28; shift >= 0; shift -= 4) {
    int digit = address >> shift & 0xf;
    put(digit < 10 ? '0' + digit : 'a' + digit - 10);
  }
}

// The backtrace is in the IDF's form, which its monitor and addr2line decode.
static void IRAM_ATTR report(const panic_info_t* info) {
  // A frame may have been cut short, and would swallow the text.
  put(HDLC_FLAG);
  put_text(DRAM_STR("\r\nPanic: "));
  put_text(g_panic_abort ? g_panic_abort_details : info->reason);
  put_text(DRAM_STR("\r\nBacktrace:"));
  const XtExcFrame* registers = info->frame;
  esp_backtrace_frame_t frame = {.pc = registers->pc, .sp = registers->a1, .next_pc = registers->a0};
  uint32_t address = frame.pc;
  for (int count = 0; count < MAX_FRAMES; count++) {
    put_address(' ', address);
    put_address(':', frame.sp);
    if (!frame.next_pc || !esp_stack_ptr_is_sane(frame.sp) || !esp_backtrace_get_next_frame(&frame)) break;
    address = ((frame.pc & ADDRESS_MASK) | CODE_BASE) - CALL_SIZE;
  }
  put_text(DRAM_STR("\r\n"));
}

#else
#define report(info)
#endif

void IRAM_ATTR __wrap_esp_panic_handler(panic_info_t* info) {
  report(info);
  __real_esp_panic_handler(info);
}

// A shutdown handler would not do: a panic skips them.
void IRAM_ATTR __wrap_esp_restart_noos(void) {
#if MODDEF_REDROOT_USB_INCLUDED
  redroot_usb_give_back_connector();
#endif
  __real_esp_restart_noos();
}

#endif
