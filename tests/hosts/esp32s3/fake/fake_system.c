// Locks, timers, the heap, storage and the machine's message queue.
#include <poll.h>

#define FAKE
#include "fake_idf.h"
#include "simulator.h"

enum { QUEUE_LENGTH = 10, RECORDS = 4, MAX_RECORD_SIZE = 1024 };

// The longest that interrupts may be off. FreeRTOS's tick is this long.
enum { MAX_LOCKED_MICROSECONDS = 1000 };

static _Thread_local int lock_depth, locked_microseconds;
static char failing[64];
static bool has_booted;

void fake_require(bool is_kept, const char* rule) {
  if (is_kept) return;
  fprintf(stderr, "the binding broke a rule: %s\n", rule);
  abort();
}

bool fake_should_fail(const char* name) {
  if (strcmp(failing, name) != 0) return false;
  failing[0] = 0;
  return true;
}

// (name)
void redroot_fake_fail(txMachine* the) { fxToStringBuffer(the, mxArgv(0), failing, sizeof failing); }

bool fake_is_in_critical_section(void) { return lock_depth > 0; }

void portENTER_CRITICAL_SAFE(portMUX_TYPE* mux) {
  fake_require(lock_depth++ == 0, "one lock at a time, so that there is no order to get wrong");
  pthread_mutex_lock(mux);
  locked_microseconds = 0;
}

void fake_note_delay(uint32_t microseconds) {
  locked_microseconds += microseconds;
  fake_require(!lock_depth || locked_microseconds <= MAX_LOCKED_MICROSECONDS, "interrupts are not off for long");
}

void portEXIT_CRITICAL_SAFE(portMUX_TYPE* mux) {
  fake_require(lock_depth-- == 1, "only a lock that is held is released");
  pthread_mutex_unlock(mux);
}

void portYIELD_FROM_ISR(void) { fake_require(gettid() != getpid(), "only an interrupt yields as one"); }

void vTaskDelay(int ticks) {
  (void)ticks;
  fake_require(!lock_depth, "no sleep in a critical section");
}

void* heap_caps_aligned_alloc(size_t alignment, size_t size, int kinds) {
  fake_require(!lock_depth && alignment == 4 && kinds & MALLOC_CAP_DMA, "DMA memory, outside a critical section");
  return fake_should_fail(__func__) ? NULL : malloc(size);
}

void heap_caps_free(void* memory) {
  fake_require(!lock_depth, "no free in a critical section");
  free(memory);
}

struct FakeTimer {
  FakeCallback callback;
  void* context;
};

static void* run_callback(void* timer) {
  struct FakeTimer* call = timer;
  call->callback(call->context);
  return NULL;
}

void fake_run_elsewhere(FakeCallback callback, void* context) {
  pthread_t thread;
  pthread_create(&thread, NULL, run_callback, &(struct FakeTimer){callback, context});
  pthread_join(thread, NULL);
}

// ---- Random numbers

static bool has_noise;

void bootloader_random_enable(void) {
  fake_require(!has_booted, "the ADC is borrowed only before the app can be using it");
  has_noise = true;
}

void bootloader_random_disable(void) { has_noise = false; }

// With no noise it is as bad as it could be. crypto.chip.ts knows both patterns.
void esp_fill_random(void* bytes, size_t size) { memset(bytes, has_noise ? 0xa7 : 0x11, size); }

// ---- The queue

static pthread_mutex_t queue_mutex = PTHREAD_MUTEX_INITIALIZER;
static struct {
  modMessageDeliver deliver;
  void* context;
} queue[QUEUE_LENGTH];
static int queued, running_timers, refusals;
static bool is_queue_full;
static int doorbell[2];
static txMachine* main_machine;

static void* run_timer(void* timer) {
  usleep(1000);
  run_callback(timer);
  pthread_mutex_lock(&queue_mutex);
  running_timers--;
  pthread_mutex_unlock(&queue_mutex);
  return NULL;
}

esp_err_t esp_timer_start_once(esp_timer_handle_t timer, uint64_t microseconds) {
  (void)microseconds;
  pthread_t thread;
  pthread_mutex_lock(&queue_mutex);
  running_timers++;
  pthread_mutex_unlock(&queue_mutex);
  pthread_create(&thread, NULL, run_timer, timer);
  return pthread_detach(thread);
}

esp_err_t esp_timer_create(const esp_timer_create_args_t* args, esp_timer_handle_t* timer) {
  *timer = malloc(sizeof **timer);
  **timer = (struct FakeTimer){args->callback, args->arg};
  return ESP_OK;
}

int modMessagePostToMachineFromISR(void* machine, modMessageDeliver deliver, void* context) {
  // Only the main machine's messages are delivered. The sanitizer objects here to a worker that has been freed.
  if (((volatile txMachine*)machine)->stack && machine != main_machine) return 0;
  pthread_mutex_lock(&queue_mutex);
  for (int index = 0; index < queued; index++) fake_require(queue[index].context != context, "one wake-up a source");
  bool is_refused = is_queue_full;
  refusals += is_refused;
  if (!is_refused) {
    queue[queued].deliver = deliver;
    queue[queued++].context = context;
    fake_require(write(doorbell[1], "", 1) == 1, "the doorbell rings");
  }
  pthread_mutex_unlock(&queue_mutex);
  return is_refused ? -1 : 0;
}

static void deliver_one(txMachine* the, SimulatorWatch* watch, short events) {
  (void)events;
  char ring;
  fake_require(read(watch->fd, &ring, 1) == 1, "the doorbell is heard");
  pthread_mutex_lock(&queue_mutex);
  modMessageDeliver deliver = queue[0].deliver;
  void* context = queue[0].context;
  memmove(queue, queue + 1, --queued * sizeof *queue);
  pthread_mutex_unlock(&queue_mutex);
  deliver(the, context, NULL, 0);
  fake_require(!lock_depth, "every lock is released");
}

void redroot_fake_boot(txMachine* the) {
  static SimulatorWatch watch = {.events = POLLIN, .on_ready = deliver_one};
  fake_require(pipe(doorbell) == 0 && !has_noise, "there is a pipe, and the ADC has been given back");
  fake_check_boot();
  has_booted = true;
  main_machine = the;
  watch.fd = doorbell[0];
  simulator_watch(the, &watch);
}

// (): how many wake-ups have yet to arrive.
void redroot_fake_unsettled(txMachine* the) {
  pthread_mutex_lock(&queue_mutex);
  redroot_return_int(the, queued + running_timers);
  pthread_mutex_unlock(&queue_mutex);
}

// (isFull): how many posts it has refused so far.
void redroot_fake_fill_queue(txMachine* the) {
  int is_full = redroot_int_arg(the, 0);
  pthread_mutex_lock(&queue_mutex);
  is_queue_full = is_full;
  redroot_return_int(the, refusals);
  pthread_mutex_unlock(&queue_mutex);
}

// ---- Storage

typedef struct {
  char key[NVS_KEY_NAME_MAX_SIZE];
  uint8_t value[MAX_RECORD_SIZE];
  size_t size;
} Record;

static Record records[RECORDS];
static bool has_namespace, is_open, is_uncommitted;

static Record* find_record(const char* key) {
  for (int index = 0; index < RECORDS; index++)
    if (strcmp(records[index].key, key) == 0) return &records[index];
  return NULL;
}

esp_err_t nvs_open(const char* name, int mode, nvs_handle_t* handle) {
  fake_require(!is_open && strlen(name) < NVS_KEY_NAME_MAX_SIZE, "a short name, and no handle left open");
  if (fake_should_fail(__func__)) return ESP_FAIL;
  if (mode == NVS_READONLY && !has_namespace) return ESP_ERR_NVS_NOT_FOUND;
  has_namespace = is_open = true;
  *handle = mode;
  return ESP_OK;
}

void nvs_close(nvs_handle_t handle) {
  (void)handle;
  fake_require(is_open && !is_uncommitted, "a change is committed before its handle closes");
  is_open = false;
}

esp_err_t nvs_commit(nvs_handle_t handle) {
  (void)handle;
  is_uncommitted = false;
  return ESP_OK;
}

esp_err_t nvs_get_blob(nvs_handle_t handle, const char* key, void* value, size_t* size) {
  (void)handle;
  Record* record = find_record(key);
  if (!record) return ESP_ERR_NVS_NOT_FOUND;
  if (value && *size < record->size) return ESP_FAIL;
  if (value) memcpy(value, record->value, record->size);
  *size = record->size;
  return ESP_OK;
}

esp_err_t nvs_set_blob(nvs_handle_t handle, const char* key, const void* value, size_t size) {
  fake_require(handle == NVS_READWRITE, "a write needs a handle that may write");
  Record* record = find_record(key) ?: find_record("");
  if (!record || size > MAX_RECORD_SIZE) return ESP_ERR_NVS_NOT_ENOUGH_SPACE;
  strcpy(record->key, key);
  memcpy(record->value, value, record->size = size);
  is_uncommitted = true;
  return ESP_OK;
}

esp_err_t nvs_erase_key(nvs_handle_t handle, const char* key) {
  fake_require(handle == NVS_READWRITE, "an erase needs a handle that may write");
  Record* record = find_record(key);
  if (!record) return ESP_ERR_NVS_NOT_FOUND;
  record->key[0] = 0;
  is_uncommitted = true;
  return ESP_OK;
}
