PYTHON ?= python3
BIN := .venv/bin
LOWEST := .venv/lowest

.PHONY: setup run test quick slow lowest platforms lint lint-js benchmark

setup: .venv/.installed

.venv/.installed: pyproject.toml requirements.txt
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --editable ".[dev]"
	touch $@

run: setup
	$(BIN)/streamlit run app.py

test quick: setup
	$(BIN)/python -m pytest -n auto --dist worksteal -m "not slow"

# The tests with a browser, a server or a cluster, and the sweeps over many seeds and links.
slow: setup
	$(BIN)/python -m pytest -n auto --dist worksteal -m slow

# The quick tests, on the lowest versions that requirements.txt allows.
lowest: setup
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python $(LOWEST)
	$(BIN)/uv pip compile --quiet --system-certs --python $(LOWEST) --resolution lowest-direct \
		requirements.txt --output-file $(LOWEST)/pins.txt
	$(BIN)/uv pip install --quiet --system-certs --python $(LOWEST) \
		--requirement $(LOWEST)/pins.txt --editable ".[dev]"
	NUMBA_CACHE_DIR=$(CURDIR)/$(LOWEST)/numba \
		$(LOWEST)/bin/python -m pytest -n auto --dist worksteal -m "not slow"

# Whether requirements.txt installs on Windows and on both kinds of Mac, with no compiler. Like pip,
# the first step takes the newest versions whether or not they have wheels; the second needs wheels.
platforms: setup
	for platform in x86_64-pc-windows-msvc x86_64-apple-darwin aarch64-apple-darwin; do \
		resolve="$(BIN)/uv pip compile --quiet --system-certs --python-platform $$platform"; \
		$$resolve requirements.txt > .venv/$$platform.txt && \
		$$resolve --only-binary :all: .venv/$$platform.txt > /dev/null || exit 1; \
	done

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

# Only this needs Node. `npm run format` mends what Prettier reports.
lint-js: node_modules/.package-lock.json
	npm run --silent lint

node_modules/.package-lock.json: package.json package-lock.json
	npm ci --no-audit --no-fund

benchmark: setup
	$(BIN)/python benchmarks/fit_speed.py
