# Every target sets up what it needs in .venv. Only Python 3.11 or later and make are assumed.
PYTHON ?= python3
VENV ?= .venv
BIN := $(abspath $(VENV))/bin
export PATH := $(BIN):$(PATH)

.PHONY: demo test lint bench bench-quick tables reference clean

demo: $(VENV)/installed
	"$(BIN)/sat2ising" solve cnf_samples/random20.cnf --target pegasus:16 --sampler rotor -o $(VENV)/answer.txt; test $$? -eq 10
	@cat $(VENV)/answer.txt
	"$(BIN)/sat2ising" verify cnf_samples/random20.cnf $(VENV)/answer.txt

test: $(VENV)/installed-dev
	"$(BIN)/pytest" -q -n auto --maxprocesses 4

lint: $(VENV)/installed-dev
	"$(BIN)/ruff" check .
	"$(BIN)/ruff" format --check .
	"$(BIN)/mypy"
	"$(BIN)/lint-imports" --no-cache

# DATA is a folder of real files; without it, formulas are generated. PUBLISH=1 copies the tables into docs/.
bench: $(VENV)/installed-dev
	sh benchmarks/all.sh $(DATA)

bench-quick: $(VENV)/installed-dev
	QUICK=1 sh benchmarks/all.sh $(DATA)

tables: $(VENV)/installed-dev
	PUBLISH=1 sh benchmarks/gadgets.sh

# Write docs/reference.md again, after a change to a command or an option.
reference: $(VENV)/installed
	"$(BIN)/python" docs/make_reference.py

$(VENV)/installed: pyproject.toml
	test -x $(VENV)/bin/pip || $(PYTHON) -m venv $(VENV)
	"$(BIN)/python" -m pip install --quiet --disable-pip-version-check -e .
	touch $@

$(VENV)/installed-dev: $(VENV)/installed
	"$(BIN)/python" -m pip install --quiet --disable-pip-version-check -e '.[dev]'
	touch $@

clean:
	rm -rf $(VENV) benchmarks/results
