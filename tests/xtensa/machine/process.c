// A process's start, end, standard streams and clock.
#include <stdio.h>
#include <stdlib.h>
#include <sys/time.h>
#include <unistd.h>

#include "esp_timer.h"
#include "machine.h"

enum { EXIT_TRAP = 3, CAUSE_UNALIGNED = 9, TICKS_PER_MICROSECOND = 40 };

int main(int count, char** values);

typedef struct {
  FILE file;
  int fd;
  int size;
  char line[256];
} Output;

static int flush(FILE* file) {
  Output* output = (Output*)file;
  int size = output->size;
  output->size = 0;
  return write(output->fd, output->line, size) == size ? 0 : EOF;
}

static int put(char character, FILE* file) {
  Output* output = (Output*)file;
  output->line[output->size++] = character;
  if ((character == '\n' || output->size == sizeof output->line) && flush(file)) return EOF;
  return (unsigned char)character;
}

static Output output = {.file = FDEV_SETUP_STREAM(put, NULL, flush, _FDEV_SETUP_WRITE), .fd = STDOUT_FILENO};
static Output errors = {.file = FDEV_SETUP_STREAM(put, NULL, flush, _FDEV_SETUP_WRITE), .fd = STDERR_FILENO};

FILE* const stdin = NULL;
FILE* const stdout = &output.file;
FILE* const stderr = &errors.file;

void _exit(int status) {
  fflush(stdout);
  fflush(stderr);
  for (;;) machine_call(CALL_EXIT, status, 0, 0);
}

void machine_boot(void) {
  char** values = malloc(machine_call(CALL_ARGV_SIZE, 0, 0, 0));
  machine_call(CALL_ARGV, (intptr_t)values, 0, 0);
  _exit(main(machine_call(CALL_ARGC, 0, 0, 0), values));
}

void machine_fault(uint32_t cause, uint32_t pc, uint32_t address) {
  fprintf(stderr, "Xtensa exception %u%s at pc 0x%08x, address 0x%08x\n", (unsigned)cause,
          cause == CAUSE_UNALIGNED ? " (unaligned access)" : "", (unsigned)pc, (unsigned)address);
  _exit(EXIT_TRAP);
}

// The counter wraps every 107 seconds, so its steps are added up. A program may bring a clock of its own.
__attribute__((weak)) int64_t esp_timer_get_time(void) {
  static uint32_t counted;
  static int64_t now;
  uint32_t elapsed = (machine_ticks() - counted) / TICKS_PER_MICROSECOND;
  counted += elapsed * TICKS_PER_MICROSECOND;
  return now += elapsed;
}

// Semihosting has no calendar, so as on a chip that has not been told the date, reset was in 1970.
int gettimeofday(struct timeval* time, void* zone) {
  (void)zone;
  int64_t now = esp_timer_get_time();
  *time = (struct timeval){now / 1000000, now % 1000000};
  return 0;
}

// The event loop ends when this changes. Here QEMU is ended with its parent instead.
pid_t getppid(void) { return 1; }
