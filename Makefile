# Every target makes the virtual environment that it needs, with the versions in requirements.lock.
PYTHON ?= python3
VENV ?= .venv
PROFILE ?= quick
OUT ?= reports
BIN := $(VENV)/bin
PYTEST := $(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist worksteal

.DEFAULT_GOAL := help
.PHONY: help install install-torch reproduce recheck test test-slow test-coq test-report test-installed test-floors lint bench lab lock clean

help: ## List these targets
	@awk -F ':.*## ' '/^[a-z-]+:.*## / {printf "  make %-14s %s\n", $$1, $$2}' Makefile

reproduce: install ## Prove, run and render everything into reports/ (PROFILE=paper: full-size networks)
	$(BIN)/svrg reproduce --profile "$(PROFILE)" --out "$(OUT)"

recheck: install ## Export every proof to Coq in reports/coq, and have Coq check it (needs Coq)
	$(BIN)/svrg recheck --out "$(OUT)/coq"

test: $(VENV)/with-dev ## Run the tests
	$(PYTEST)

test-slow: $(VENV)/with-dev ## Run the tests that start other programs or sweep many cases
	$(PYTEST) -m slow

test-coq: $(VENV)/with-dev ## Run the tests that need Coq: it must reject what a faulty checker would accept
	$(BIN)/pytest -m coq tests/theory/export/coq

test-report: $(VENV)/with-dev ## After reproduce: open every page, and check what pip installs
	SVRG_TEST_REPORT="$(OUT)" $(BIN)/pytest -m "not installed" tests/report

test-installed: $(VENV)/with-dev ## After reproduce: an installed wheel must write the very same report
	SVRG_TEST_REPORT="$(OUT)" $(BIN)/pytest -m installed tests/report

test-floors: $(VENV)/with-dev ## Make the report from an installed copy, with the oldest version allowed of every dependency
	$(BIN)/python .ci/floors.py $(FLOORS)

lint: $(VENV)/with-dev ## Run ruff on everything and mypy on the source
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: $(VENV)/with-bench ## Time the solvers against their peers, and rewrite docs/performance.md
	$(BIN)/python -m benchmarks

lab: $(VENV)/with-lab ## Open the notebooks in JupyterLab
	$(BIN)/jupyter lab notebooks

install: $(VENV)/installed ## Install the svrg command into .venv

install-torch: $(VENV)/with-torch ## Add PyTorch, for the adapter and its tests

lock: ## Pin requirements.lock again (needs uv)
	uv pip compile --quiet --universal --python-version 3.11 --all-extras --no-header --no-annotate \
		--output-file requirements.lock pyproject.toml

clean: ## Remove the environment and the rendered reports; keep the reference, the run store and data
	rm -rf "$(VENV)" reports/assets reports/coq reports/custom reports/*.html reports/*.ipynb reports/results.json

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Needs Python 3.11+: set PYTHON.")'
	$(PYTHON) -m venv "$(VENV)"

$(VENV)/installed: pyproject.toml requirements.lock | $(BIN)/python
	$(BIN)/pip install --quiet --constraint requirements.lock --editable .
	@touch $@

$(VENV)/with-%: pyproject.toml requirements.lock | $(BIN)/python
	$(BIN)/pip install --quiet --constraint requirements.lock --editable ".[$*]"
	@touch $@ $(VENV)/installed
