#ifndef REDROOT_CLOCK_H
#define REDROOT_CLOCK_H

#include <stdint.h>

// Microseconds since boot; on a desktop, since the first call. Kernels read it without a JavaScript call.
int64_t redroot_now(void);

#endif
