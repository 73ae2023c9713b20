// Gets from an interrupt or another task to JavaScript. The machine's queue has ten places, which promise
// jobs need too, so a source keeps its news to itself and takes at most one of them.
#include "redroot_esp.h"

// xsHost.h declares the message calls only if xs.h comes first.
#include "xs.h"
#include "xsHost.h"

#include "esp_timer.h"
#include "freertos/FreeRTOS.h"

enum { RETRY_MICROSECONDS = 1000 };

typedef struct {
  xsMachine* machine;
  xsSlot listener;
  esp_timer_handle_t retry;
  // In the queue, or waiting for `retry`.
  bool is_posted;
} Waker;

static Waker wakers[REDROOT_SOURCES];
static portMUX_TYPE mux = portMUX_INITIALIZER_UNLOCKED;

static void deliver(void* machine, void* context, uint8_t* message, uint16_t length) {
  (void)message, (void)length;
  Waker* waker = context;
  // Before the call, so that news which comes during it gets another.
  portENTER_CRITICAL_SAFE(&mux);
  waker->is_posted = false;
  portEXIT_CRITICAL_SAFE(&mux);
  xsBeginHost((xsMachine*)machine);
  xsResult = xsAccess(waker->listener);
  if (xsTest(xsResult)) xsCallFunction0(xsResult, xsUndefined);
  xsEndHost((xsMachine*)machine);
}

// Tasks use the interrupt's call too. The other waits for ever on a full queue, which would stop the Bluetooth
// controller, and deadlock the XS task.
static void post(void* context) {
  Waker* waker = context;
  if (modMessagePostToMachineFromISR(waker->machine, deliver, waker) != 0)
    esp_timer_start_once(waker->retry, RETRY_MICROSECONDS);
}

void redroot_wake(RedrootSource source) {
  Waker* waker = &wakers[source];
  portENTER_CRITICAL_SAFE(&mux);
  bool must_post = waker->machine && !waker->is_posted;
  if (must_post) waker->is_posted = true;
  portEXIT_CRITICAL_SAFE(&mux);
  if (must_post) post(waker);
}

void redroot_wake_from_isr(RedrootSource source) {
  redroot_wake(source);
  portYIELD_FROM_ISR();
}

static RedrootSource source_arg(xsMachine* the) {
  unsigned source = xsToInteger(xsArg(0));
  if (source >= REDROOT_SOURCES) xsRangeError("no such source");
  return source;
}

// (source, listener)
void redroot_esp_listen(xsMachine* the) {
  Waker* waker = &wakers[source_arg(the)];
  if (!waker->machine) {
    const esp_timer_create_args_t retry = {.callback = post, .arg = waker, .name = "redroot"};
    if (esp_timer_create(&retry, &waker->retry) != ESP_OK) xsUnknownError("no memory for a timer");
    waker->listener = xsUndefined;
    xsRemember(waker->listener);
    waker->machine = the;
  }
  if (waker->machine != the) xsUnknownError("another worker has used this hardware");
  xsSlot listener = xsArg(1);
  xsForget(waker->listener);
  waker->listener = listener;
  xsRemember(waker->listener);
}

// (source)
void redroot_esp_wake(xsMachine* the) { redroot_wake(source_arg(the)); }
