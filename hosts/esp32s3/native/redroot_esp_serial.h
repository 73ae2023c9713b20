// A serial port over one of the IDF's drivers, whose interrupts copy to and from rings of their own.
#ifndef REDROOT_ESP_SERIAL_H
#define REDROOT_ESP_SERIAL_H

#include "esp_err.h"
#include "redroot_esp.h"

enum { REDROOT_NO_PIN = -1 };

typedef struct RedrootSerial RedrootSerial;

// No call waits.
typedef struct {
  esp_err_t (*open)(const RedrootSerial* port);
  void (*close)(const RedrootSerial* port);
  // Take or give some bytes. Only a count of 0 means that the ring is full, or empty.
  int (*write)(const RedrootSerial* port, const uint8_t* bytes, int length);
  int (*read)(const RedrootSerial* port, uint8_t* buffer, int length);
} RedrootSerialDriver;

struct RedrootSerial {
  const RedrootSerialDriver* driver;
  RedrootSource source;
  int receive_size;
  // The rest is for a UART.
  int uart, baud, tx, rx, rts, cts;
  // Whether a byte with bad framing is a loss. It need not be where frames have a CRC.
  bool checks_framing;
};

extern const RedrootSerialDriver redroot_uart_driver;
extern const RedrootSerialDriver redroot_jtag_driver;

// Makes this the port behind its source's SerialStream, and claims the source. `port` must outlive it.
esp_err_t redroot_serial_open(void* machine, const RedrootSerial* port);

// The first two are also bits of what ../serial.ts is told.
typedef enum { REDROOT_SERIAL_READABLE = 1, REDROOT_SERIAL_WRITABLE = 2, REDROOT_SERIAL_LOSS } RedrootSerialNews;

// For a driver's interrupt.
void redroot_serial_notify(RedrootSource source, RedrootSerialNews news);

#endif
