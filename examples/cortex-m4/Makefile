# fasthar export --format c -o library
# make run    with board.h's records in $(DATA)/samples.bin, which emulate.py makes from a recording
LIBRARY ?= library
FIRMWARE ?= firmware.elf
DATA ?= .
SOURCES ?= main.c $(wildcard $(LIBRARY)/src/*.c)

FLAGS = -mcpu=cortex-m4 -mthumb -mfpu=fpv4-sp-d16 -mfloat-abi=hard -O2 -Wall -Wextra -Werror \
	-ffp-contract=off -fno-math-errno -ffunction-sections -fdata-sections

$(FIRMWARE): $(SOURCES) board.c board.h board.ld
	arm-none-eabi-gcc $(FLAGS) $(EXTRA) -I. -I$(LIBRARY) $(SOURCES) board.c \
		-nostartfiles --specs=nano.specs -T board.ld -Wl,--gc-sections -lm -o $@

# With -icount, an instruction takes a nanosecond, so a tick of the timer is 40 instructions.
run: $(FIRMWARE)
	cd $(DATA) && qemu-system-arm -M mps2-an386 -display none -serial none -monitor none -nic none -semihosting \
		-icount shift=0 -kernel $(abspath $(FIRMWARE))

.PHONY: run
