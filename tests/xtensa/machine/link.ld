/* QEMU's sim machine, with an lx106 core and the 128 MiB that ../build.ts asks for. Its RAM starts zeroed. */
ENTRY(machine_reset)

SECTIONS {
  .reset 0x50000000 : { KEEP(*(.reset)) }

  .text 0x60000000 : {
    machine_code_start = .;
    KEEP(*(.vectors))
    *(.literal .literal.* .text .text.*)
    machine_code_end = .;
  }
  .rodata : { *(.rodata .rodata.*) }
  .data : { *(.data .data.*) }
  .bss : { *(.bss .bss.* COMMON) }

  machine_stack_top = 0x60000000 + 128M;
  __heap_start = ALIGN(16);
  __heap_end = machine_stack_top - 8M;
}
