PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: run quick test lint kernels

run: $(VENV)/.installed
	$(BIN)/mtsim serve $(ARGS)

# Before the tests, so that their processes don't each compile them.
kernels: $(VENV)/.installed
	$(BIN)/python -c "from mtsim.engines.warm_up import warm_up; warm_up()"

quick: kernels $(VENV)/.test-tools
	$(BIN)/pytest -n 2 -m "not slow" $(ARGS)

test: kernels $(VENV)/.test-tools
	$(BIN)/pytest -n 3 --dist loadfile --no-loadscope-reorder $(ARGS)

lint: $(VENV)/.test-tools
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	npx --yes oxlint@1.98.0 --deny-warnings assets
	$(BIN)/mypy

$(VENV)/.installed: requirements.txt pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet -r requirements.txt
	$(BIN)/pip install --quiet --no-deps --editable .
	touch $@

$(VENV)/.test-tools: $(VENV)/.installed requirements-celery.txt requirements-test.txt
	$(BIN)/pip install --quiet -r requirements-test.txt
	touch $@
