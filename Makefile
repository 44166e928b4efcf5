PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check

.PHONY: run test test-replicas lint check-wheel bench lock

run: .venv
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

test: .venv/.dev
	$(BIN)/python -m tests.chromium
	$(BIN)/pytest -q

# Needs PostgreSQL and Redis installed. It starts servers of its own.
test-replicas: .venv/.replicas
	$(BIN)/python -m tests.chromium
	$(BIN)/pytest -q -m replicas

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

check-wheel: .venv/.dev
	$(BIN)/python -m tests.check_install

bench: .venv/.dev
	$(INSTALL) -c requirements-dev.txt prince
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
