// From reset to C, the exception vectors, and the instructions that C cannot say. The ABI is call0:
// a0 returns, a1 is the stack, and arguments start at a2.
#define INTERRUPTS_OFF 15
#define CAUSE_INTERRUPT 4
#define TIMER_INTERRUPT 6
#define FUNCTION(name) .literal_position; .align 4; .global name; .type name, @function; name:

  // QEMU starts here, whatever the ELF file's entry point. A literal must come before its use.
  .section .reset, "ax"
  .global machine_reset
machine_reset:
  j 2f
  .align 4
1:.word start
2:l32r a0, 1b
  jx a0

  // Every vector of the core is at a multiple of 16 in these 1,024 bytes.
  .section .vectors, "ax"
vectors:
  .rept 64
  .align 16
  j trap
  .endr

  .literal_position
  .align 4
trap:
  addi a1, a1, -16
  s32i a2, a1, 0
  s32i a3, a1, 4
  s32i a4, a1, 8
  rsr a2, exccause
  bnei a2, CAUSE_INTERRUPT, fault
  // The only interrupt is the sampler's. Its counters have 4 bytes for each 2 of code.
  rsr a2, epc1
  movi a3, machine_code_start
  sub a2, a2, a3
  srli a2, a2, 1
  movi a4, sampler
  l32i a3, a4, 0
  addx4 a2, a2, a3
  l32i a3, a2, 0
  addi a3, a3, 1
  s32i a3, a2, 0
  l32i a3, a4, 4
  rsr a2, ccount
  add a2, a2, a3
  wsr a2, ccompare0
  l32i a2, a1, 0
  l32i a3, a1, 4
  l32i a4, a1, 8
  addi a1, a1, 16
  rfe
fault:
  rsr a3, epc1
  rsr a4, excvaddr
  // The stack may be what went wrong.
  movi a1, machine_stack_top
  call0 machine_fault

  .text
FUNCTION(start)
  movi a2, vectors
  wsr a2, vecbase
  movi a2, INTERRUPTS_OFF
  wsr a2, ps
  rsync
  movi a1, machine_stack_top
  call0 machine_boot

FUNCTION(machine_call)
  simcall
  bnei a2, -1, 1f
  movi a4, errno
  s32i a3, a4, 0
1:ret

FUNCTION(machine_ticks)
  rsr a2, ccount
  ret

FUNCTION(machine_start_sampling)
  movi a4, sampler
  s32i a2, a4, 0
  s32i a3, a4, 4
  rsr a2, ccount
  add a2, a2, a3
  wsr a2, ccompare0
  movi a2, 1 << TIMER_INTERRUPT
  wsr a2, intenable
  rsil a2, 0
  ret

FUNCTION(machine_stop_sampling)
  rsil a2, INTERRUPTS_OFF
  ret

  .bss
  .align 4
// The counters' address, and the period.
sampler:
  .space 8
