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
  // The owner, or NULL.
  xsMachine* machine;
  RedrootShutDown shut_down;
  xsSlot listener;
  // A host object that lives as long as the machine, for its destructor.
  xsSlot sentinel;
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
// controller, and deadlock the XS task. The lock keeps the machine from being deleted meanwhile.
static void post(Waker* waker, bool is_retry) {
  portENTER_CRITICAL_SAFE(&mux);
  bool must_post = waker->machine && waker->is_posted == is_retry;
  bool is_refused = must_post && modMessagePostToMachineFromISR(waker->machine, deliver, waker) != 0;
  waker->is_posted |= must_post;
  portEXIT_CRITICAL_SAFE(&mux);
  if (is_refused) esp_timer_start_once(waker->retry, RETRY_MICROSECONDS);
}

static void retry(void* waker) { post(waker, true); }

void redroot_wake(RedrootSource source) { post(&wakers[source], false); }

void redroot_wake_from_isr(RedrootSource source) {
  redroot_wake(source);
  portYIELD_FROM_ISR();
}

// Runs before the machine's queue is freed, on the task that ends the worker.
static void on_machine_deleted(void* context) {
  Waker* waker = context;
  if (!waker) return;
  waker->shut_down(waker - wakers);
  portENTER_CRITICAL_SAFE(&mux);
  waker->machine = NULL;
  waker->is_posted = false;
  portEXIT_CRITICAL_SAFE(&mux);
}

void redroot_claim(void* machine, RedrootSource source, RedrootShutDown shut_down) {
  xsMachine* the = machine;
  Waker* waker = &wakers[source];
  if (waker->machine != the) {
    xsResult = xsNewHostObject(on_machine_deleted);
    // A worker can be ended anywhere but in here, and must never be an owner that has no destructor.
    portENTER_CRITICAL_SAFE(&mux);
    bool is_free = !waker->machine;
    if (is_free) {
      waker->machine = the;
      waker->shut_down = shut_down;
      xsSetHostData(xsResult, waker);
    }
    portEXIT_CRITICAL_SAFE(&mux);
    if (!is_free) xsUnknownError("another worker has this hardware");
    waker->listener = xsUndefined;
    waker->sentinel = xsResult;
    xsRemember(waker->listener);
    xsRemember(waker->sentinel);
    xsResult = xsUndefined;
  }
  waker->shut_down = shut_down;
  const esp_timer_create_args_t timer = {.callback = retry, .arg = waker, .name = "redroot"};
  if (!waker->retry && esp_timer_create(&timer, &waker->retry) != ESP_OK) xsUnknownError("no memory for a timer");
}

static Waker* claimed_arg(xsMachine* the) {
  unsigned source = xsToInteger(xsArg(0));
  if (source >= REDROOT_SOURCES || wakers[source].machine != the) xsRangeError("the source is not open");
  return &wakers[source];
}

// (source, listener)
void redroot_esp_listen(xsMachine* the) {
  Waker* waker = claimed_arg(the);
  xsSlot listener = xsArg(1);
  xsForget(waker->listener);
  waker->listener = listener;
  xsRemember(waker->listener);
}

// (source)
void redroot_esp_wake(xsMachine* the) { post(claimed_arg(the), false); }
