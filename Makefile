PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
LOWEST := $(VENV)/lowest
# Compiling makes millions of objects, and is quicker without the garbage collector.
WARM_UP := -c "import gc; gc.disable(); from mtsim.engines.warm_up import warm_up; warm_up()"
# Installs into the environment that it is given. With UV set to the path of uv, that takes a tenth of pip's time.
install = $(if $(UV),$(UV) pip install --python $(1),$(1)/bin/pip install) --quiet

.PHONY: run quick test image lint kernels lowest lowest-kernels

run: $(VENV)/.installed
	$(BIN)/mtsim serve $(ARGS)

# Before the tests, so that their processes don't each compile them.
kernels: $(VENV)/.installed
	$(BIN)/python $(WARM_UP)

quick: kernels $(VENV)/.test-tools
	$(BIN)/pytest -n 2 -m "not slow" $(ARGS)

test: kernels $(VENV)/.test-tools
	$(BIN)/pytest -n 3 --dist loadfile --no-loadscope-reorder $(ARGS)

image: $(VENV)/.test-tools
	$(BIN)/pytest tests/image $(ARGS)

# Its kernels have a folder of their own, since each version of numba would overwrite the other's.
lowest lowest-kernels: export NUMBA_CACHE_DIR := $(abspath $(LOWEST))/kernels

lowest-kernels: $(LOWEST)/.installed
	$(LOWEST)/bin/python $(WARM_UP)

# The first two import tools that are not installed there. The rest are long, and other tests cover their kernels.
NOT_ON_LOWEST := tests/browser tests/server/test_install.py tests/server/test_state.py \
	$(patsubst %,tests/library/test_%.py,velocities stall contacts paper student)

lowest: lowest-kernels
	$(LOWEST)/bin/pytest -n 2 -m "not slow or lowest" $(addprefix --ignore=,$(NOT_ON_LOWEST)) $(ARGS)

lint: $(VENV)/.test-tools
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	npx --yes oxlint@1.98.0 --deny-warnings assets
	$(BIN)/mypy

$(VENV)/.installed: requirements.txt pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(call install,$(VENV)) -r requirements.txt
	$(call install,$(VENV)) --no-deps --editable .
	touch $@

$(VENV)/.test-tools: $(VENV)/.installed requirements-celery.txt requirements-test.txt
	$(call install,$(VENV)) -r requirements-test.txt
	touch $@

$(LOWEST)/.installed: pyproject.toml requirements-test.txt .ci/lowest.py
	$(PYTHON) -m venv --clear $(LOWEST)
	$(call install,$(LOWEST)) $$(grep -E '^(hypothesis|pytest)' requirements-test.txt)
	$(LOWEST)/bin/python .ci/lowest.py > $(LOWEST)/pins.txt
	$(call install,$(LOWEST)) --only-binary :all: -r $(LOWEST)/pins.txt
	$(call install,$(LOWEST)) --no-deps --editable .
	touch $@
