PYTHON ?= python3
BIN := .venv/bin
COMPILE := --compile-bytecode

# Recipes read these from the environment, so that spaces and quotes in them stay text.
$(foreach name,BOARD COURSE PLAY PORT HOST DISK IMAGE BASE ROBOT LOGIN KEY WIFI COUNTRY SETTINGS,$(eval override export $(name) := $$(value $(name))))

.DEFAULT_GOAL := help
.PHONY: help demo try install deploy image test check lint test-deploy test-hil test-pi test-slow faults \
	bench models docs lock system clean

help:  ## List these targets
	@awk -F ':.*## ' '/^[a-z-]+:.*## / { printf "  make %-12s %s\n", $$1, $$2 }' Makefile

demo: .venv/base  ## Watch a simulated wearer drive the simulated robot, in your browser
	@$(BIN)/brainrover demo

# Compiling every library first would more than double the wait for a first trace.
try: COMPILE :=
try: .venv/host  ## Drive the simulated robot with your own EEG (BOARD=cyton COURSE=maze PLAY=file.edf)
	@$(BIN)/brainrover try $${BOARD:+--board="$$BOARD"} $${COURSE:+--course="$$COURSE"} \
		$${PLAY:+--play="$$PLAY"} $${PORT:+--port="$$PORT"}

install: .venv/host  ## Install the laptop tool as .venv/bin/brainrover
	@echo "Installed. Run $(BIN)/brainrover, or put it on this terminal's PATH with: . $(BIN)/activate"

deploy: .venv/host  ## Install or update a Pi (HOST=pi@brainrover.local), or write its card (DISK=/dev/sdX)
	@$(BIN)/brainrover deploy $${DISK:+--disk="$$DISK"} $${IMAGE:+--image="$$IMAGE"} \
		$${SETTINGS:+--settings="$$SETTINGS"} -- $${HOST:+"$$HOST"}

image: .venv/host  ## Make a card image (BASE=raspios.img.xz WIFI=home COUNTRY=GB)
	@[ -n "$$BASE" ] || { echo "Name 64-bit Raspberry Pi OS Lite: make image BASE=raspios.img.xz" >&2; exit 2; }
	@$(BIN)/brainrover image $${IMAGE:+--out="$$IMAGE"} $${ROBOT:+--name="$$ROBOT"} \
		$${LOGIN:+--user="$$LOGIN"} $${KEY:+--key="$$KEY"} $${WIFI:+--wifi="$$WIFI"} \
		$${COUNTRY:+--country="$$COUNTRY"} -- "$$BASE"

test: lint system  ## Install what the tests need, lint, and run all but the slow tests
	$(BIN)/pytest -m "not slow and not realtime" --numprocesses auto --maxprocesses 4 --dist worksteal
	@# The robot rightly faults if this machine stalls it for a quarter of a second, hence the reruns.
	$(BIN)/pytest -m "not slow and realtime" --reruns 2

check: lint  ## Lint, and run the quick tests: those of one part by itself
	$(BIN)/pytest tests --quick -m "not slow and not realtime" --numprocesses auto --maxprocesses 4 \
		--dist worksteal

lint: .venv/dev  ## Check style, types and the direction of imports
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

test-deploy: .venv/dev system  ## Test push, update and rollback against a real sshd (part of `make test`)
	$(BIN)/pytest tests/deploy

test-hil: .venv/dev  ## Test a real robot (HOST=pi@brainrover.local), or with no HOST the emulated parts
	@[ -n "$$HOST" ] || tools/system-packages.sh test
	BRAINROVER_HIL_HOST="$$HOST" $(BIN)/pytest -s -m "slow or not slow" tests/hil

test-pi: .venv/dev  ## Deploy to arm64 Debian under QEMU (slow)
	@tools/system-packages.sh pi
	$(BIN)/pytest -m slow -s tests/pi

test-slow: .venv/dev system  ## Run the other slow tests, among them P300 in a browser
	$(BIN)/pytest -m slow --ignore tests/pi

faults: .venv/dev  ## Check the safety promises over 1,000 simulated drives with faults (slow)
	$(BIN)/python -m tests.faults

bench: .venv/host  ## Measure speed and memory, each beside its peer
	@$(BIN)/brainrover bench

models: .venv/host  ## Rebuild the shipped models
	$(BIN)/python -m brainrover_host.training.alpha.stock

docs: .venv/dev  ## Rebuild the parts of the docs that come from the code
	$(BIN)/python tools/wiring.py
	$(BIN)/python tools/settings.py
	$(BIN)/python tools/rules.py

lock: .venv/dev  ## Pin the newest dependencies, for this checkout and for the Pi
	$(BIN)/uv pip compile --quiet --universal --python-version 3.11 --all-extras --upgrade \
		--no-header --no-annotate --output-file constraints.txt pyproject.toml
	$(BIN)/python deploy/lock.py

clean:  ## Remove the virtual environment and the caches
	rm -rf .venv build dist .hypothesis .import_linter_cache .mypy_cache .pytest_cache .ruff_cache

system:
	@tools/system-packages.sh test

# uv installs the rest, several times faster than pip.
$(BIN)/uv:
	@$(PYTHON) -c 'import sys; sys.exit(not (3, 11) <= sys.version_info[:2] <= (3, 13))' || \
		{ echo "brainrover needs Python 3.11 to 3.13. Name one: make PYTHON=python3.12"; exit 2; }
	@$(PYTHON) -m venv .venv || \
		{ rm -rf .venv; echo "On Debian or Ubuntu, run: sudo apt install python3-venv"; exit 2; }
	@$(BIN)/python -m pip install --quiet --disable-pip-version-check "$$(grep '^uv==' constraints.txt)"

.venv/base: EXTRAS :=
.venv/host: EXTRAS := [host]
.venv/dev: EXTRAS := [host,pi,dev]
.venv/base .venv/host .venv/dev: pyproject.toml constraints.txt | $(BIN)/uv
	@echo "Installing brainrover$(EXTRAS) into .venv. The first time takes a minute or two."
	@$(BIN)/uv pip install --quiet --python $(BIN)/python $(COMPILE) \
		--constraint constraints.txt --editable ".$(EXTRAS)"
	@touch .venv/base $(if $(findstring host,$(EXTRAS)),.venv/host) $@
