PYTHON ?= python3
BIN := .venv/bin
# Prefixed to apt-get, for example AS_ROOT=sudo. Without it, only root installs system packages.
AS_ROOT ?=

.PHONY: demo demo-dispatch test test-fast test-lowest lint docs tools vehicles benchmark

demo: .venv/base
	$(BIN)/mrrc-verify deploy models/paper_map.yaml -o out

demo-dispatch: .venv/mqtt vehicles
	$(BIN)/python -m benchmarks.yard

test: tools
	$(BIN)/pytest --numprocesses auto --dist worksteal --quiet

test-fast: .venv/dev
	$(BIN)/pytest --numprocesses auto --dist worksteal --quiet --fast

# The same tests, with every dependency at the lowest version that pyproject.toml declares.
test-lowest: tools
	$(PYTHON) -m venv --clear .venv/lowest
	sed -n 's/.*"\([a-z][a-z-]*\)>=\([0-9.]*\).*/\1==\2/p' pyproject.toml | grep -v 'hatchling\|import-linter' >.venv/lowest/pins
	.venv/lowest/bin/pip install --quiet --constraint .venv/lowest/pins --editable '.[dev]'
	.venv/lowest/bin/pytest --numprocesses auto --dist worksteal --quiet

lint: .venv/dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

docs: .venv/dev
	$(BIN)/mkdocs build --strict

benchmark: tools
	$(BIN)/pip install --quiet --editable '.[benchmark]'
	$(BIN)/python -m benchmarks $(if $(PUBLIC),--public $(PUBLIC))

# Installs the system packages of those `program:package` pairs whose program is missing.
define install
@missing=$$(for pair in $(1); do \
  PATH="$$PATH:/usr/sbin" command -v $${pair%:*} >/dev/null || printf '%s ' $${pair#*:}; done; $(2)); \
if [ -n "$$missing" ]; then \
  { [ "$$(id -u)" = 0 ] || [ -n "$(AS_ROOT)" ]; } && $(AS_ROOT) apt-get update -qq \
  && $(AS_ROOT) env DEBIAN_FRONTEND=noninteractive apt-get install -qq --no-install-recommends $$missing $(3) >/dev/null \
  || echo "Not installed: $$missing- the tests that need them will be skipped."; \
fi
endef

tools: .venv/dev vehicles
	@$(BIN)/mrrc-verify backends | grep -q 'nusmv *ready' || $(BIN)/mrrc-verify backends install nusmv \
	  || echo "NuSMV is missing; its tests will be skipped."
	$(call install,spin:spin gcc:gcc dot:graphviz chromium:chromium openssl:openssl,\
	  fc-list :lang=zh 2>/dev/null | grep -q . || printf 'fonts-wqy-microhei ',libc6-dev)

# A broker, and an independent VDA 5050 vehicle.
vehicles: .venv/base
	$(call install,mosquitto:mosquitto node:nodejs npm:npm,:)
	@[ -d .venv/node/node_modules/vda-5050-lib ] \
	  || npm install --silent --prefix .venv/node --no-package-lock --ignore-scripts vda-5050-lib@1.4.0 \
	  || echo "vda-5050-lib is missing; the tests with its vehicles will be skipped."

.venv/base: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable .
	@touch $@

.venv/dev: .venv/base
	$(BIN)/pip install --quiet --editable '.[dev]'
	@touch $@

.venv/mqtt: .venv/base
	$(BIN)/pip install --quiet --editable '.[mqtt]'
	@touch $@
