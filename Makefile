PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
BUILD_INPUTS = pyproject.toml setup.py $(wildcard kernels/*)

.PHONY: demo test lint bench performance clean

demo: $(VENV)/.core
	@mkdir -p build
	@$(BIN)/python -m fasthar.simulate build/simulated.csv
	$(BIN)/fasthar classify build/simulated.csv

test: $(VENV)/.dev
	$(BIN)/pytest

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# These two would hold NumPy, the baseline, to slower matrix products.
MEASURE = env -u OPENBLAS_CORETYPE -u OPENBLAS_L2_SIZE

bench: $(VENV)/.bench
	$(MEASURE) $(BIN)/pytest benches

performance: $(VENV)/.bench
	$(MEASURE) $(BIN)/python -m benches.report $(SECTIONS)

clean:
	rm -rf build dist $(VENV) src/*.egg-info src/fasthar/kernels/*.so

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
