/* What main.c needs of a board. board.c has it for Arm's MPS2 AN386, as QEMU emulates it. */
#include <stddef.h>
#include <stdint.h>

/* One reading, as a sensor's driver would give it. */
typedef struct {
    uint32_t milliseconds; /* of a counter that may wrap */
    uint32_t sensors;      /* HAS_ACC, HAS_GYRO or both; or none, where the recording paused */
    float acc[3], gyro[3];
} Sample;
enum { HAS_ACC = 1, HAS_GYRO = 2 };

/* Waits for the next reading. Returns 0 after the last. */
int board_read(Sample *sample);

void board_print(const char *text);
void board_print_number(uint64_t number);

/* Rises 25 million times a second, and wraps. */
uint32_t board_ticks(void);

/* The most bytes of stack that have been in use. */
size_t board_stack_used(void);
