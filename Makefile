PYTHON ?= python3
VENV ?= .venv
PIP_FLAGS ?=
POINTS ?= 10000
BIN = $(VENV)/bin
PYTEST = OPENBLAS_NUM_THREADS=1 $(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist worksteal
QUICK = reference_values potential nucleation hydrodynamics strategies_and_results scales tabulated

.PHONY: run test test-quick lint docs bench stress sweep figures

run: $(VENV)/has-plot
	$(BIN)/wallframework run sm-singlets n_singlets=4 lambda_hs=0.85

test: $(VENV)/has-dev
	$(PYTEST)

test-quick: $(VENV)/has-test
	$(PYTEST) $(QUICK:%=tests/test_%.py)

lint: $(VENV)/has-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: $(VENV)/has-docs
	$(BIN)/mkdocs build

bench: $(VENV)/has-bench
	OPENBLAS_NUM_THREADS=1 $(BIN)/python benchmarks/bench.py

stress: $(VENV)/has-plot
	OPENBLAS_NUM_THREADS=1 $(BIN)/python benchmarks/stress.py --points $(POINTS)
	OPENBLAS_NUM_THREADS=1 $(BIN)/python benchmarks/stress_boltzmann.py --points $$(( $(POINTS) * 3 / 100 ))

sweep: $(VENV)/has-bench
	OPENBLAS_NUM_THREADS=1 $(BIN)/python benchmarks/sweep.py

figures: $(VENV)/has-docs
	$(BIN)/wallframework reproduce docs/figures
	$(BIN)/python benchmarks/readme_scan.py docs/figures/scan.png
	$(BIN)/wallframework evolve sm-singlets --radii 20 --plot docs/figures/bubble.png
	$(BIN)/python docs/figures/readme_spectrum.py
	$(BIN)/jupyter nbconvert --execute --inplace --ExecutePreprocessor.record_timing=False docs/tutorial.ipynb

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/has-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check $(PIP_FLAGS) --editable ".[$*]"
	@touch $@
