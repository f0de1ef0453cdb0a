/* The sizes of a small Cortex-M4F, at the MPS2 AN386's addresses. The link fails if they do not do.
   A larger model can raise them: -Wl,--defsym=FLASH_SIZE=512K,--defsym=RAM_SIZE=128K */
MEMORY {
    FLASH (rx) : ORIGIN = 0x00000000, LENGTH = DEFINED(FLASH_SIZE) ? FLASH_SIZE : 128K
    RAM (rw) : ORIGIN = 0x20000000, LENGTH = DEFINED(RAM_SIZE) ? RAM_SIZE : 32K
}
ENTRY(reset)

SECTIONS {
    .text : { KEEP(*(.vectors)) *(.text*) *(.rodata*) } > FLASH
    .ARM.exidx : { *(.ARM.exidx*) } > FLASH

    /* The stack comes first, so that an overflow leaves the RAM and faults. */
    .stack (NOLOAD) : {
        stack_start = .;
        . += DEFINED(STACK_SIZE) ? STACK_SIZE : 3K;
        stack_end = .;
    } > RAM
    .data : { data_start = .; *(.data*) data_end = .; } > RAM AT > FLASH
    data_load = LOADADDR(.data);
    .bss (NOLOAD) : { *(.bss*) *(COMMON) bss_end = .; } > RAM
}
