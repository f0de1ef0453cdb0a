PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
BUILD_INPUTS = pyproject.toml setup.py $(shell find kernels -type f)

.PHONY: microcontroller bounds fuzz packages results sanitize aarch64 demo test lint bench performance clean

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

# The tests of all compiled code, on a copy of the package that is built with the sanitisers.
SANITIZE = -fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer
SANITIZED = PYTHONPATH=build/sanitized/lib ASAN_OPTIONS=detect_leaks=0 \
	LD_PRELOAD="$$($(CC) -print-file-name=libasan.so) $$($(CC) -print-file-name=libstdc++.so)"
sanitize: $(VENV)/.dev
	CFLAGS="$(SANITIZE)" LDFLAGS="$(SANITIZE)" $(BIN)/python setup.py --quiet \
		build --force --build-base build/sanitized --build-lib build/sanitized/lib
	$(SANITIZED) $(BIN)/pytest tests/kernels -q --capture=sys -k "cython and not backends"
	$(SANITIZED) $(BIN)/pytest tests/runtime/test_engines.py tests/runtime/test_compiled_network.py \
		tests/runtime/test_stream.py -q --capture=sys -k "not reference and not real"

# The scan of plain decimals, on generated and mangled tables, under the sanitisers.
CASES ?= 100000
fuzz:
	@mkdir -p build
	$(CC) -O1 -g $(SANITIZE) -Ikernels/scan tests/readers/fuzz_scan.c kernels/scan/scan.c -lm -o build/fuzz_scan
	build/fuzz_scan $(CASES)

# The core's tests, on the oldest versions that pyproject.toml allows.
bounds: $(VENV)/.dev
	$(BIN)/python tests/packaging/lower_bounds.py

# The kernels' and the engine's tests on 64-bit ARM, under QEMU.
aarch64: $(VENV)/.dev
	PYTHON=$(abspath $(BIN))/python tests/aarch64/run

# Flash, RAM and instructions on an emulated Cortex-M4F, beside emx-onnx-cgen's code.
microcontroller: $(VENV)/.bench
	$(BIN)/python -m benches.microcontroller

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
