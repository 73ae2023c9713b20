// The connector, which the OTG core shares with USB-Serial-JTAG. A software restart resets neither the core nor
// the switch between the two, which is in the RTC domain and so outlives a watchdog and deep sleep as well.
#include "redroot_esp_usb.h"

#include "esp_attr.h"
#include "esp_rom_sys.h"
#include "esp_system.h"
#include "soc/rtc_cntl_reg.h"
#include "soc/system_reg.h"
#include "soc/usb_serial_jtag_reg.h"
#include "soc/usb_wrap_reg.h"

// A hub notices a disconnection in 2.5 microseconds (USB 2.0, 7.1.7.3), once the line has fallen.
enum { DISCONNECT_MICROSECONDS = 2000 };

void IRAM_ATTR redroot_usb_give_back_connector(void) {
  if (!(REG_READ(RTC_CNTL_USB_CONF_REG) & RTC_CNTL_SW_USB_PHY_SEL)) return;
  // The host must see one device leave before the other comes.
  REG_SET_BIT(SYSTEM_PERIP_CLK_EN0_REG, SYSTEM_USB_CLK_EN);
  REG_CLR_BIT(USB_WRAP_OTG_CONF_REG, USB_WRAP_DP_PULLUP | USB_WRAP_DM_PULLUP);
  REG_SET_BIT(USB_WRAP_OTG_CONF_REG, USB_WRAP_PAD_PULL_OVERRIDE | USB_WRAP_DP_PULLDOWN | USB_WRAP_DM_PULLDOWN);
  esp_rom_delay_us(DISCONNECT_MICROSECONDS);
  REG_CLR_BIT(RTC_CNTL_USB_CONF_REG, RTC_CNTL_SW_HW_USB_PHY_SEL | RTC_CNTL_SW_USB_PHY_SEL);
  // An armed endpoint still has the address of its buffer, which the next boot will use for something else.
  REG_SET_BIT(SYSTEM_PERIP_RST_EN0_REG, SYSTEM_USB_RST);
  REG_CLR_BIT(SYSTEM_PERIP_RST_EN0_REG, SYSTEM_USB_RST);
}

// For the resets that run none of our code first.
__attribute__((constructor)) static void at_boot(void) { redroot_usb_give_back_connector(); }

void redroot_usb_enter_bootloader(void) {
  // An sdkconfig may have turned USB-Serial-JTAG off, and a restart would leave it so.
  REG_SET_BIT(SYSTEM_PERIP_CLK_EN1_REG, SYSTEM_USB_DEVICE_CLK_EN);
  REG_SET_BIT(USB_SERIAL_JTAG_CONF0_REG, USB_SERIAL_JTAG_USB_PAD_ENABLE);
  // As if BOOT were held. esptool clears this when it has finished.
  REG_SET_BIT(RTC_CNTL_OPTION1_REG, RTC_CNTL_FORCE_DOWNLOAD_BOOT);
  // Here too, in case a later MAKE_FRAGMENT has left the restart unhooked.
  redroot_usb_give_back_connector();
  esp_restart();
}
