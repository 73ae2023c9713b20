// Just enough of the ESP-IDF, Moddable's ESP32 host and TinyUSB to compile hosts/esp32s3 on a desktop. Each of
// their headers that it includes is made to forward here. tests/interop/esp32s3 builds with the real ones.
#ifndef FAKE_IDF_H
#define FAKE_IDF_H

#include <pthread.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

// The fakes have the real signatures, and need few of the arguments.
#ifdef FAKE
#pragma GCC diagnostic ignored "-Wunused-parameter"
#endif

// ---- Settings

#define CONFIG_IDF_TARGET_ESP32S3 1
#define CONFIG_SOC_USB_SERIAL_JTAG_SUPPORTED 1
#define CONFIG_USJ_ENABLE_USB_SERIAL_JTAG 1
#define CONFIG_ESP_IPC_TASK_STACK_SIZE 1280
#define CONFIG_TINYUSB_MODE_DMA 1
#define CONFIG_BT_ENABLED 1
#define CONFIG_BT_CONTROLLER_ONLY 1
#define CONFIG_BT_CTRL_HCI_MODE_VHCI 1
#define CONFIG_MBEDTLS_CMAC_C 1
#define CONFIG_MBEDTLS_ECDH_C 1
#define CONFIG_MBEDTLS_ECP_DP_SECP256R1_ENABLED 1
#define U0TXD_GPIO_NUM 43
#define U0RXD_GPIO_NUM 44
#define MODDEF_REDROOT_USB_INCLUDED 1
#define MODDEF_REDROOT_HCI_TX 17
#define MODDEF_REDROOT_HCI_RX 18
#define MODDEF_REDROOT_HCI_RTS 15
#define MODDEF_REDROOT_HCI_CTS 16
// A variable, so that one build tests boards with and without it.
extern int fake_vbus_pin;
#define MODDEF_REDROOT_USB_VBUS_PIN fake_vbus_pin
// The engine is a debug build, which leaves UART0 to a debugger.
#define MODDEF_REDROOT_CONSOLE_UART 2
#define MODDEF_REDROOT_CONSOLE_TX 4
#define MODDEF_REDROOT_CONSOLE_RX 5

// ---- The system

typedef int esp_err_t, BaseType_t;
enum { ESP_FAIL = -1, ESP_OK, ESP_ERR_NO_MEM = 0x101, ESP_ERR_INVALID_ARG, ESP_ERR_INVALID_STATE, ESP_ERR_NOT_FOUND = 0x105 };

typedef pthread_mutex_t portMUX_TYPE;
#define portMUX_INITIALIZER_UNLOCKED PTHREAD_MUTEX_INITIALIZER
void portENTER_CRITICAL_SAFE(portMUX_TYPE* mux);
void portEXIT_CRITICAL_SAFE(portMUX_TYPE* mux);
void portYIELD_FROM_ISR(void);
#define pdMS_TO_TICKS(ms) (ms)
void vTaskDelay(int ticks);

typedef void (*FakeCallback)(void* context);
typedef struct {
  FakeCallback callback;
  void* arg;
  const char* name;
} esp_timer_create_args_t;
typedef struct FakeTimer* esp_timer_handle_t;
esp_err_t esp_timer_create(const esp_timer_create_args_t* args, esp_timer_handle_t* timer);
esp_err_t esp_timer_start_once(esp_timer_handle_t timer, uint64_t microseconds);

enum { MALLOC_CAP_DMA = 1, MALLOC_CAP_INTERNAL = 2 };
void* heap_caps_aligned_alloc(size_t alignment, size_t size, int kinds);
void heap_caps_free(void* memory);

enum { ETS_USB_INTR_SOURCE, ESP_INTR_FLAG_LOWMED, ESP_INTR_FLAG_INTRDISABLED };
typedef void* intr_handle_t;
esp_err_t esp_intr_alloc(int source, int flags, FakeCallback handler, void* context, intr_handle_t* handle);
esp_err_t esp_intr_enable(intr_handle_t handle);
esp_err_t esp_intr_disable(intr_handle_t handle);

typedef void (*modMessageDeliver)(void* machine, void* context, uint8_t* message, uint16_t length);
int modMessagePostToMachineFromISR(void* machine, modMessageDeliver deliver, void* context);

void bootloader_random_enable(void);
void bootloader_random_disable(void);
void esp_fill_random(void* bytes, size_t size);

// ---- Registers, restarts and panics

#define IRAM_ATTR
#define DRAM_STR(text) (text)
uint32_t REG_READ(uint32_t address);
void REG_WRITE(uint32_t address, uint32_t value);
#define REG_SET_BIT(address, bits) REG_WRITE(address, REG_READ(address) | (bits))
#define REG_CLR_BIT(address, bits) REG_WRITE(address, REG_READ(address) & ~(bits))
#define REG_GET_FIELD(address, mask) (REG_READ(address) & (mask))
void esp_rom_delay_us(uint32_t microseconds);
void esp_restart(void);

// The OTG core's registers have their real addresses. These have only to differ.
enum { RTC_CNTL_USB_CONF_REG, RTC_CNTL_OPTION1_REG, USB_WRAP_OTG_CONF_REG, USB_SERIAL_JTAG_CONF0_REG,
       SYSTEM_PERIP_CLK_EN0_REG, SYSTEM_PERIP_CLK_EN1_REG, SYSTEM_PERIP_RST_EN0_REG, FAKE_UART_STATUS, FAKE_UART_FIFO };
enum { RTC_CNTL_SW_USB_PHY_SEL = 1, RTC_CNTL_SW_HW_USB_PHY_SEL = 2, RTC_CNTL_FORCE_DOWNLOAD_BOOT = 1 };
enum { USB_WRAP_PAD_PULL_OVERRIDE = 1, USB_WRAP_DP_PULLUP = 2, USB_WRAP_DM_PULLUP = 4, USB_WRAP_DP_PULLDOWN = 8, USB_WRAP_DM_PULLDOWN = 16 };
enum { USB_SERIAL_JTAG_USB_PAD_ENABLE = 1, SYSTEM_USB_CLK_EN = 1, SYSTEM_USB_DEVICE_CLK_EN = 1, SYSTEM_USB_RST = 1 };
enum { UART_TXFIFO_CNT = 0x3ff, UART_FRM_ERR_INT_ENA = 8 };
#define UART_STATUS_REG(uart) FAKE_UART_STATUS
#define UART_FIFO_REG(uart) (FAKE_UART_FIFO + (uart))

typedef struct {
  uint32_t pc, a0, a1;
} XtExcFrame;
typedef struct {
  const char* reason;
  const void* frame;
} panic_info_t;
typedef struct {
  uint32_t pc, sp, next_pc;
} esp_backtrace_frame_t;
extern bool g_panic_abort;
extern char* g_panic_abort_details;
bool esp_stack_ptr_is_sane(uint32_t address);
bool esp_backtrace_get_next_frame(esp_backtrace_frame_t* frame);

// ---- USB

enum { USB_PHY_CTRL_OTG = 1, USB_PHY_TARGET_INT, USB_OTG_MODE_DEVICE, USB_PHY_SPEED_FULL };
typedef struct {
  int vbus_pin;
} usb_phy_otg_io_conf_t;
#define USB_PHY_SELF_POWERED_DEVICE(pin) {pin}
typedef struct {
  int controller, target, otg_mode, otg_speed;
  const usb_phy_otg_io_conf_t* otg_io_conf;
} usb_phy_config_t;
typedef void* usb_phy_handle_t;
esp_err_t usb_new_phy(const usb_phy_config_t* config, usb_phy_handle_t* handle);
esp_err_t usb_del_phy(usb_phy_handle_t handle);

#define TUSB_VERSION_MAJOR 0
#define TUSB_VERSION_MINOR 19
enum { TUSB_ROLE_DEVICE, TUSB_SPEED_FULL, TUSB_XFER_BULK, TUSB_XFER_INTERRUPT, TUSB_DESC_ENDPOINT };
typedef struct {
  int role, speed;
} tusb_rhport_init_t;
typedef struct {
  uint8_t bLength, bDescriptorType, bEndpointAddress;
  struct {
    uint8_t xfer;
  } bmAttributes;
  uint16_t wMaxPacketSize;
  uint8_t bInterval;
} tusb_desc_endpoint_t;
// In the order in which one interrupt reports them.
enum { DCD_EVENT_BUS_RESET, DCD_EVENT_SUSPEND, DCD_EVENT_RESUME, DCD_EVENT_UNPLUGGED, DCD_EVENT_SOF, DCD_EVENT_SETUP_RECEIVED, DCD_EVENT_XFER_COMPLETE };
typedef struct {
  int event_id;
  struct {
    uint8_t bytes[8];
  } setup_received;
  struct {
    uint8_t ep_addr;
    uint32_t len;
  } xfer_complete;
} dcd_event_t;
void dcd_event_handler(const dcd_event_t* event, bool in_isr);
bool dcd_init(uint8_t port, const tusb_rhport_init_t* role);
void dcd_int_handler(uint8_t port);
void dcd_connect(uint8_t port);
void dcd_disconnect(uint8_t port);
void dcd_sof_enable(uint8_t port, bool is_enabled);
void dcd_remote_wakeup(uint8_t port);
void dcd_set_address(uint8_t port, uint8_t address);
bool dcd_edpt_open(uint8_t port, const tusb_desc_endpoint_t* descriptor);
void dcd_edpt_close_all(uint8_t port);
bool dcd_edpt_xfer(uint8_t port, uint8_t address, uint8_t* buffer, uint16_t length);
void dcd_edpt_stall(uint8_t port, uint8_t address);
void dcd_edpt_clear_stall(uint8_t port, uint8_t address);

// ---- Bluetooth

enum { ESP_BT_MODE_BLE = 1 };
typedef struct {
  int unused;
} esp_bt_controller_config_t;
#define BT_CONTROLLER_INIT_CONFIG_DEFAULT() {0}
typedef struct {
  void (*notify_host_send_available)(void);
  int (*notify_host_recv)(uint8_t* packet, uint16_t length);
} esp_vhci_host_callback_t;
esp_err_t esp_bt_controller_init(esp_bt_controller_config_t* config);
esp_err_t esp_bt_controller_enable(int mode);
esp_err_t esp_bt_controller_disable(void);
esp_err_t esp_bt_controller_deinit(void);
esp_err_t esp_vhci_host_register_callback(const esp_vhci_host_callback_t* callbacks);
bool esp_vhci_host_check_send_available(void);
void esp_vhci_host_send_packet(uint8_t* packet, uint16_t length);

// ---- Serial ports

typedef int uart_port_t;
enum { UART_NUM_MAX = 3, UART_DATA_8_BITS, UART_PARITY_DISABLE, UART_STOP_BITS_1, UART_SCLK_DEFAULT };
enum { UART_HW_FLOWCTRL_RTS = 1, UART_HW_FLOWCTRL_CTS };
typedef enum { UART_SELECT_READ_NOTIF, UART_SELECT_WRITE_NOTIF, UART_SELECT_ERROR_NOTIF } uart_select_notif_t;
typedef struct {
  int baud_rate, data_bits, parity, stop_bits, flow_ctrl, rx_flow_ctrl_thresh, source_clk;
} uart_config_t;
bool uart_is_driver_installed(uart_port_t uart);
esp_err_t uart_driver_install(uart_port_t uart, int receive_size, int transmit_size, int queue_size, void* queue, int flags);
esp_err_t uart_driver_delete(uart_port_t uart);
esp_err_t uart_param_config(uart_port_t uart, const uart_config_t* config);
esp_err_t uart_set_pin(uart_port_t uart, int tx, int rx, int rts, int cts);
esp_err_t uart_enable_intr_mask(uart_port_t uart, uint32_t mask);
void uart_set_select_notif_callback(uart_port_t uart, void (*callback)(uart_port_t, uart_select_notif_t, BaseType_t*));
esp_err_t uart_get_tx_buffer_free_size(uart_port_t uart, size_t* size);
int uart_write_bytes(uart_port_t uart, const void* bytes, size_t length);
int uart_read_bytes(uart_port_t uart, void* buffer, uint32_t length, uint32_t ticks);

typedef enum { USJ_SELECT_READ_NOTIF, USJ_SELECT_WRITE_NOTIF } usj_select_notif_t;
typedef struct {
  uint32_t tx_buffer_size, rx_buffer_size;
} usb_serial_jtag_driver_config_t;
esp_err_t usb_serial_jtag_driver_install(usb_serial_jtag_driver_config_t* config);
esp_err_t usb_serial_jtag_driver_uninstall(void);
void usb_serial_jtag_set_select_notif_callback(void (*callback)(usj_select_notif_t, int*));
int usb_serial_jtag_write_bytes(const void* bytes, size_t length, uint32_t ticks);
int usb_serial_jtag_read_bytes(void* buffer, uint32_t length, uint32_t ticks);

// ---- Storage

enum { NVS_READONLY, NVS_READWRITE, NVS_KEY_NAME_MAX_SIZE = 16 };
enum { ESP_ERR_NVS_NOT_FOUND = 0x1102, ESP_ERR_NVS_NOT_ENOUGH_SPACE = 0x1105 };
typedef int nvs_handle_t;
esp_err_t nvs_open(const char* name, int mode, nvs_handle_t* handle);
void nvs_close(nvs_handle_t handle);
esp_err_t nvs_get_blob(nvs_handle_t handle, const char* key, void* value, size_t* size);
esp_err_t nvs_set_blob(nvs_handle_t handle, const char* key, const void* value, size_t size);
esp_err_t nvs_erase_key(nvs_handle_t handle, const char* key);
esp_err_t nvs_commit(nvs_handle_t handle);

// ---- For the fakes themselves

// Ends the test if the binding has broken a rule of the real thing.
void fake_require(bool is_kept, const char* rule);
bool fake_is_in_critical_section(void);
void fake_check_boot(void);
void fake_note_delay(uint32_t microseconds);
// True when the test has asked for the call of this name to fail, once.
bool fake_should_fail(const char* name);
// Runs `callback` on another thread, as an interrupt or the controller's task would, and waits for it.
void fake_run_elsewhere(FakeCallback callback, void* context);
// For fake_chip.c, from the fakes of the OTG core and of the UARTs.
uint32_t fake_usb_read(uint32_t address);
void fake_usb_write(uint32_t address, uint32_t value);
void fake_usb_reset_core(void);
bool fake_usb_has_armed_endpoint(void);
void fake_uart_put(int uart, uint8_t byte);

#endif
