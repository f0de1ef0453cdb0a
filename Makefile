PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
BUILD_INPUTS = pyproject.toml setup.py $(shell find kernels -type f)

.PHONY: bounds fuzz packages results sanitize aarch64 demo test lint bench performance clean

demo: $(VENV)/.core
	@mkdir -p build && rm -f build/simulated.csv
	@$(BIN)/python -m fasthar.simulate build/simulated.csv
	$(BIN)/fasthar classify build/simulated.csv

test: $(VENV)/.dev
	$(BIN)/pytest

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-logo

# These two would hold NumPy, the baseline, to slower matrix products.
MEASURE = env -u OPENBLAS_CORETYPE -u OPENBLAS_L2_SIZE

bench: $(VENV)/.bench
	$(MEASURE) $(BIN)/pytest benches

performance: $(VENV)/.bench
	$(MEASURE) $(BIN)/python -m benches.report $(SECTIONS)

# The kernels' tests, on a copy of the package that is built with AddressSanitizer and UBSan.
SANITIZE = -fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer
sanitize: $(VENV)/.dev
	CFLAGS="$(SANITIZE)" LDFLAGS="$(SANITIZE)" $(BIN)/python setup.py --quiet \
		build --force --build-base build/sanitized --build-lib build/sanitized/lib
	PYTHONPATH=build/sanitized/lib ASAN_OPTIONS=detect_leaks=0 \
		LD_PRELOAD="$$($(CC) -print-file-name=libasan.so) $$($(CC) -print-file-name=libstdc++.so)" \
		$(BIN)/pytest tests/kernels -q --capture=sys -k "cython and not backends"

# The scan of plain decimals, on generated and mangled tables, under the sanitisers.
CASES ?= 200000
fuzz:
	@mkdir -p build
	$(CC) -O1 -g $(SANITIZE) -Ikernels/scan tests/readers/fuzz_scan.c kernels/scan/scan.c -lm -o build/fuzz_scan
	build/fuzz_scan $(CASES)

# The core's tests, on the oldest versions that pyproject.toml allows.
bounds: $(VENV)/.dev
	$(BIN)/python tests/packaging/lower_bounds.py

# Checks that the native module builds for 64-bit ARM.
ARM_CC ?= aarch64-linux-gnu-gcc
aarch64: $(VENV)/.dev
	rm -rf build/aarch64
	CC=$(ARM_CC) LDSHARED="$(ARM_CC) -shared" $(BIN)/python setup.py --quiet \
		build_ext --build-temp build/aarch64 --build-lib build/aarch64
	readelf -h build/aarch64/fasthar/kernels/_native*.so | grep AArch64

# A wheel, an sdist and a git URL, each in a clean environment; and an install with no compiler.
packages: $(VENV)/.dev
	PYTHON=$(abspath $(BIN))/python tests/packaging/check

# Measures the accuracy rows that have no result yet, and rewrites the docs' tables.
results: $(VENV)/.dev
	$(BIN)/python -m experiments $(ROWS)

clean:
	rm -rf build dist $(VENV) src/*.egg-info
	find src -name '*.so' -delete

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.core: $(BUILD_INPUTS) | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	@touch $@

$(VENV)/.dev: $(BUILD_INPUTS) | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[dev]'
	@touch $@ $(VENV)/.core

$(VENV)/.bench: $(BUILD_INPUTS) | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[bench]'
	@touch $@ $(VENV)/.dev $(VENV)/.core
