#include "redroot_clock.h"

#include "xsAll.h"

#if ESP32
#include "esp_timer.h"

int64_t redroot_now(void) { return esp_timer_get_time(); }

#elif defined(__linux__) || defined(__APPLE__)
#include <time.h>

int64_t redroot_now(void) {
  static int64_t boot = -1;
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  int64_t now = (int64_t)time.tv_sec * 1000000 + time.tv_nsec / 1000;
  if (boot < 0) boot = now;
  return now - boot;
}

#else
#include "xsHost.h"

// Every Moddable platform has a 32-bit millisecond counter. Adding up its steps carries it over the wrap.
int64_t redroot_now(void) {
  static int64_t total;
  total += (uint32_t)(modMilliseconds() - (uint32_t)total);
  return total * 1000;
}

#endif

void redroot_microseconds(txMachine* the) {
  mxResult->kind = XS_NUMBER_KIND;
  mxResult->value.number = (txNumber)redroot_now();
}
