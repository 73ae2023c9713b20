#include <stdio.h>

#include "redroot_bytes.h"

// (bytes, start, end): the count. What the output refuses is dropped, since nothing would say when to retry.
void redroot_desktop_write(txMachine* the) {
  RedrootBytes bytes = redroot_range_arg(the, 0);
  fwrite(bytes.data, 1, bytes.length, stdout);
  fflush(stdout);
  redroot_return_int(the, bytes.length);
}
