PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check
BIOME := PATH="$(CURDIR)/$(BIN):$$PATH" $(BIN)/npx --yes --prefer-offline --loglevel=error \
	@biomejs/biome@2.6.11

# A .venv that is a link belongs to another checkout, so nothing here reinstalls it.
ifeq ($(shell test -L .venv && echo link),)
APP := .venv
DEV := .venv/.dev
REPLICAS := .venv/.replicas
endif

.PHONY: run test test-replicas lint lint-scripts format-scripts check-wheel bench lock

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

test: $(DEV)
	$(BIN)/python -m tests.chromium
	$(BIN)/pytest -q

# Needs PostgreSQL and Redis installed. It starts servers of its own.
test-replicas: $(REPLICAS)
	$(BIN)/python -m tests.chromium
	$(BIN)/pytest -q -m replicas

lint: $(DEV) lint-scripts
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# biome.jsonc lists the older scripts that are exempt. SCRIPTS=assets/a.js picks some files.
SCRIPTS ?= .
lint-scripts: $(DEV)
	$(BIOME) check --error-on-warnings $(SCRIPTS)

format-scripts: $(DEV)
	$(BIOME) format --write $(SCRIPTS)

check-wheel: $(DEV)
	$(BIN)/python -m tests.check_install

bench: $(DEV)
	$(INSTALL) -c requirements-dev.txt prince adjustText
	$(BIN)/python -m tests.chromium
	$(BIN)/python -m benchmarks

# Pins every dependency again, for all platforms, from pyproject.toml. The replicas go first,
# since Celery narrows the choice for the rest.
LOCK := $(BIN)/uv pip compile pyproject.toml --quiet --universal --python-version 3.11 \
	--no-annotate --custom-compile-command "make lock"
lock:
	$(LOCK) --extra replicas -o requirements-replicas.txt
	$(LOCK) -c requirements-replicas.txt -o requirements.txt
	$(LOCK) -c requirements-replicas.txt --extra dev -o requirements-dev.txt
