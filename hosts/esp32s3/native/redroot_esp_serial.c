// The natives of ../serial.ts. Each takes a source first.
#include "redroot_esp_serial.h"

#include "freertos/FreeRTOS.h"
#include "redroot_bytes.h"

enum { LOSS_SHIFT = 2, MAX_LOSSES = 0xffff };

typedef struct {
  const RedrootSerial* port;
  // Whether room is news.
  bool is_writing;
  uint8_t news;
  uint16_t losses;
} Stream;

static Stream streams[REDROOT_SOURCES];
static portMUX_TYPE mux = portMUX_INITIALIZER_UNLOCKED;

static void shut_down(RedrootSource source) {
  Stream* stream = &streams[source];
  if (stream->port) stream->port->driver->close(stream->port);
  stream->port = NULL;
}

esp_err_t redroot_serial_open(void* machine, const RedrootSerial* port) {
  redroot_claim(machine, port->source, shut_down);
  Stream* stream = &streams[port->source];
  if (stream->port) return ESP_ERR_INVALID_STATE;
  *stream = (Stream){0};
  esp_err_t error = port->driver->open(port);
  if (error == ESP_OK) stream->port = port;
  return error;
}

void redroot_serial_notify(RedrootSource source, RedrootSerialNews news) {
  Stream* stream = &streams[source];
  portENTER_CRITICAL_SAFE(&mux);
  bool is_wanted = news != REDROOT_SERIAL_WRITABLE || stream->is_writing;
  if (news == REDROOT_SERIAL_LOSS) stream->losses += stream->losses < MAX_LOSSES;
  else if (is_wanted) stream->news |= news;
  portEXIT_CRITICAL_SAFE(&mux);
  if (is_wanted) redroot_wake_from_isr(source);
}

static void set_writing(Stream* stream, bool is_writing) {
  portENTER_CRITICAL_SAFE(&mux);
  stream->is_writing = is_writing;
  portEXIT_CRITICAL_SAFE(&mux);
}

static Stream* stream_arg(txMachine* the) {
  uint32_t source = redroot_int_arg(the, 0);
  if (source >= REDROOT_SOURCES || !streams[source].port) mxRangeError("the port is not open");
  return &streams[source];
}

// (source, bytes, start, end): the count.
void redroot_esp_serial_write(txMachine* the) {
  Stream* stream = stream_arg(the);
  RedrootBytes bytes = redroot_range_arg(the, 1);
  // Set first, or room that came just after the driver said no would never be reported.
  set_writing(stream, true);
  int total = 0;
  for (int count = 1; count > 0 && total < bytes.length; total += count)
    count = stream->port->driver->write(stream->port, bytes.data + total, bytes.length - total);
  if (total == bytes.length) set_writing(stream, false);
  redroot_return_int(the, total);
}

// (source, buffer): the count.
void redroot_esp_serial_read(txMachine* the) {
  const RedrootSerial* port = stream_arg(the)->port;
  RedrootBytes buffer = redroot_writable_arg(the, 1);
  int total = 0;
  for (int count = 1; count > 0 && total < buffer.length; total += count)
    count = port->driver->read(port, buffer.data + total, buffer.length - total);
  redroot_return_int(the, total);
}

// (source): the news since the last call, with the number of losses above it.
void redroot_esp_serial_news(txMachine* the) {
  Stream* stream = stream_arg(the);
  portENTER_CRITICAL_SAFE(&mux);
  int32_t news = stream->news | stream->losses << LOSS_SHIFT;
  if (news & REDROOT_SERIAL_WRITABLE) stream->is_writing = false;
  stream->news = stream->losses = 0;
  portEXIT_CRITICAL_SAFE(&mux);
  redroot_return_int(the, news);
}

// (source)
void redroot_esp_serial_close(txMachine* the) { shut_down(stream_arg(the)->port->source); }
