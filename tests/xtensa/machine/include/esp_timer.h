#ifndef REDROOT_ESP_TIMER_H
#define REDROOT_ESP_TIMER_H

#include <stdint.h>

// Microseconds since reset. redroot_clock.c is built as it is for the chip, where this is the ESP-IDF's.
int64_t esp_timer_get_time(void);

#endif
