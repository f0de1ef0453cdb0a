/* Start-up and I/O on the MPS2 AN386. Readings come from the host's file samples.bin, and text goes
   to its terminal, both by Arm's semihosting. For a real board, replace this file and board.ld. */
#include "board.h"

#include <string.h>

#define REGISTER(address) (*(volatile uint32_t *)(address))
#define COPROCESSOR_ACCESS REGISTER(0xE000ED88)
#define TIMER_CONTROL REGISTER(0x40000000)
#define TIMER_VALUE REGISTER(0x40000004)
#define TIMER_RELOAD REGISTER(0x40000008)
#define UNTOUCHED 0xA5A5A5A5u

enum { SYS_OPEN = 1, SYS_WRITE0 = 4, SYS_READ = 6, SYS_EXIT_EXTENDED = 0x20 };
enum { READ_BINARY = 1, APPLICATION_EXIT = 0x20026 };

extern uint32_t data_load[], data_start[], data_end[], bss_end[], stack_start[], stack_end[];
int main(void);

static int semihost(int operation, const void *argument) {
    register int r0 __asm__("r0") = operation;
    register const void *r1 __asm__("r1") = argument;
    __asm__ volatile("bkpt 0xab" : "+r"(r0) : "r"(r1) : "memory");
    return r0;
}

static void stop(uint32_t status) {
    for (;;) semihost(SYS_EXIT_EXTENDED, (uint32_t[]){APPLICATION_EXIT, status});
}

static void fault(void) {
    board_print("fault\n");
    stop(70);
}

void reset(void) {
    COPROCESSOR_ACCESS |= 0xFu << 20; /* turns the FPU on */
    __asm__ volatile("dsb\n\tisb" ::: "memory");
    memcpy(data_start, data_load, (uintptr_t)data_end - (uintptr_t)data_start);
    memset(data_end, 0, (uintptr_t)bss_end - (uintptr_t)data_end);
    volatile uint32_t *in_use;
    __asm__ volatile("mov %0, sp" : "=r"(in_use));
    for (volatile uint32_t *word = stack_start; word < in_use; word++) *word = UNTOUCHED;
    TIMER_RELOAD = TIMER_VALUE = UINT32_MAX;
    TIMER_CONTROL = 1;
    stop(main());
}

__attribute__((section(".vectors"), used)) static const struct {
    uint32_t *stack;
    void (*handlers[6])(void);
} VECTORS = {stack_end, {reset, fault, fault, fault, fault, fault}};

int board_read(Sample *sample) {
    static const char name[] = "samples.bin";
    static int file;
    if (!file)
        file = semihost(SYS_OPEN, (uint32_t[]){(uintptr_t)name, READ_BINARY, sizeof name - 1});
    return file > 0 && !semihost(SYS_READ, (uint32_t[]){file, (uintptr_t)sample, sizeof *sample});
}

void board_print(const char *text) { semihost(SYS_WRITE0, text); }

void board_print_number(uint64_t number) {
    char digits[21] = {0}, *first = digits + 20;
    do *--first = '0' + number % 10;
    while (number /= 10);
    board_print(first);
}

uint32_t board_ticks(void) { return ~TIMER_VALUE; }

size_t board_stack_used(void) {
    const uint32_t *word = stack_start;
    while (*word == UNTOUCHED) word++;
    return (uintptr_t)stack_end - (uintptr_t)word;
}
