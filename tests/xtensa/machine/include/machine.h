// What start.S gives C, and needs of it.
#ifndef REDROOT_MACHINE_H
#define REDROOT_MACHINE_H

#include <stdint.h>

// The numbers of QEMU's semihosting calls, which it makes on the host, with its own descriptors.
enum {
  CALL_EXIT = 1, CALL_READ = 3, CALL_WRITE = 4, CALL_OPEN = 5, CALL_CLOSE = 6, CALL_LSEEK = 19,
  CALL_SELECT_ONE = 29, CALL_ARGC = 1000, CALL_ARGV_SIZE = 1001, CALL_ARGV = 1002,
};

// Makes one, and sets errno if it returns -1.
int machine_call(int number, intptr_t first, intptr_t second, intptr_t third);

// CCOUNT, which ticks 40 times in a microsecond of QEMU's time.
uint32_t machine_ticks(void);

// Every `period` ticks from now, adds one to `samples[(pc - machine_code_start) / 2]`.
void machine_start_sampling(uint32_t* samples, uint32_t period);
void machine_stop_sampling(void);
extern const char machine_code_start[], machine_code_end[];

void machine_boot(void);
void machine_fault(uint32_t cause, uint32_t pc, uint32_t address);

#endif
