PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check $(PIP_FLAGS)
# The browser tests are the slow ones and lie together, so an idle worker takes some from the others.
WORKERS ?= logical
PYTEST := -m pytest -q --numprocesses $(WORKERS) --maxprocesses 8 --dist worksteal
NPX := PATH="$(CURDIR)/$(BIN):$$PATH" $(BIN)/npx --yes --prefer-offline --loglevel=error
BIOME := $(NPX) @biomejs/biome@2.6.11
TSC := $(NPX) --package typescript@7.1.2 tsc

# The tests start many interpreters, and each would compile the whole source again.
unexport PYTHONDONTWRITEBYTECODE

# A .venv that is a link belongs to another checkout, so nothing here reinstalls it.
ifeq ($(shell test -L .venv && echo link),)
APP := .venv
DEV := .venv/.dev
REPLICAS := .venv/.replicas
endif

.PHONY: run install-all chromium browsers test test-firefox test-replicas test-all test-lowest lint \
	test-scripts test-webkit lint-scripts format-scripts check-wheel check-image bench lock reference

run: $(APP)
	$(BIN)/ca-explorer serve

.venv: .venv/.app
	@touch $@

.venv/.app: pyproject.toml requirements.txt
	$(PYTHON) -m venv .venv
	$(INSTALL) -r requirements.txt
	$(INSTALL) --no-deps -e .
	@touch $@

.venv/.dev: .venv/.app requirements-dev.txt
	$(INSTALL) -r requirements-dev.txt
	@touch $@

.venv/.replicas: .venv/.dev requirements-replicas.txt
	$(INSTALL) -r requirements-replicas.txt
	@touch $@

install-all: $(REPLICAS)

chromium: $(DEV)
	$(BIN)/python -m tests.chromium

# One after the other, as apt takes a lock.
browsers: chromium
	$(BIN)/python -m tests.firefox
	$(BIN)/python -m tests.webkit

test: chromium test-scripts
	$(BIN)/python $(PYTEST)

test-scripts: $(DEV)
	$(BIN)/node --test --test-reporter=dot "tests/scripts/*.test.mjs"

test-firefox: $(DEV)
	$(BIN)/python -m tests.firefox
	$(BIN)/pytest -q -m firefox tests/browser/test_other_browsers.py

test-webkit: $(DEV)
	$(BIN)/python -m tests.webkit
	$(BIN)/pytest -q -m webkit tests/browser/test_other_browsers.py

# Needs PostgreSQL and Redis installed. It starts servers of its own.
test-replicas: $(REPLICAS) chromium
	$(BIN)/python $(PYTEST) -m replicas

# All of the above in one run, so that they share their servers and browsers.
test-all: $(REPLICAS) browsers test-scripts
	$(BIN)/python $(PYTEST) -m ""

# Tests that between them use every dependency, on the lowest version of each that is allowed.
# The test of modules needs Node, which only the development tools bring.
LOWEST_TESTS := tests/browser/test_replicas.py tests/callbacks tests/core/two_way \
	$(addprefix tests/host/test_,config.py guards.py health.py serving.py store.py) \
	tests/io/formats tests/io/reader/test_sample_files.py tests/io/writer tests/layouts \
	tests/study/test_api.py --ignore tests/layouts/page/test_modules.py
test-lowest: chromium
	$(BIN)/uv venv --quiet --allow-existing --python $(BIN)/python .venv-lowest
	$(BIN)/uv pip sync --quiet --python .venv-lowest requirements-lowest.txt
	.venv-lowest/bin/python -m tests.chromium
	.venv-lowest/bin/python $(PYTEST) -m "" $(LOWEST_TESTS)

lint: $(DEV) lint-scripts
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# biome.jsonc lists the older scripts that are exempt. SCRIPTS=assets/a.js picks some files.
SCRIPTS ?= .
lint-scripts: $(DEV)
	$(BIOME) check --error-on-warnings $(SCRIPTS)
	$(TSC)

format-scripts: $(DEV)
	$(BIOME) format --write $(SCRIPTS)

check-wheel: $(DEV)
	$(BIN)/python -m tests.check_install

# Needs root, buildah and mmdebstrap, but no Docker. tests/check_image.py says what it cannot check.
check-image: $(DEV)
	$(BIN)/python -m tests.check_image

reference: $(DEV)
	$(BIN)/python -m docs.make_keywords
	$(BIN)/python -m docs.make_reference

# Its part `replicas` needs PostgreSQL and Redis installed, and `vegan` needs R.
bench: $(REPLICAS) chromium
	$(INSTALL) -c requirements-dev.txt prince adjustText
	$(BIN)/python -m benchmarks

# Pins every dependency again, for all platforms, from pyproject.toml. The replicas go first,
# since Celery narrows the choice for the rest.
LOCK := $(BIN)/uv pip compile pyproject.toml --quiet --universal --python-version 3.11 \
	--no-annotate --custom-compile-command "make lock"
lock:
	$(LOCK) --extra replicas -o requirements-replicas.txt
	$(LOCK) -c requirements-replicas.txt -o requirements.txt
	$(LOCK) -c requirements-replicas.txt --extra dev -o requirements-dev.txt
	$(LOCK) --resolution lowest-direct --extra replicas --extra test -o requirements-lowest.txt
