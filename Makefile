# Every target installs what it lacks, into .venv, and writes under build/. `make help` lists them.

PYTHON ?= python3
BIN := .venv/bin
LEDVERIF := $(BIN)/ledverif

option = $(if $(2),$(1) '$(2)')
CHIP_OPTION = $(call option,--chip,$(CHIP))
JOBS_OPTION = $(call option,--jobs,$(JOBS))
SIM_OPTIONS = $(strip $(CHIP_OPTION) $(call option,--seed,$(SEED)) $(call option,-k,$(K)) $(JOBS_OPTION) \
	$(call option,--shard,$(SHARD)) $(if $(filter-out 0,$(WAVES)),--waves) $(if $(filter-out 0,$(X)),-x))

.PHONY: help setup sim conform test test-chips test-python test-judges lint lint-python lint-hdl format bench panel linux signoff fpga flash clean
.NOTPARALLEL:

help: ## List the targets
	@awk -F ':.*## ' '/^[a-z-]+:.*## / { printf "  make %-12s %s\n", $$1, $$2 }' Makefile
	@echo 'Variables: CHIP=an30259a SIM=verilator|icarus SEED=n K=name WAVES=1 X=1 JOBS=n SHARD=i/n'
	@echo '           BOARD=icebreaker|ulx3s SCRIPT=file SIMULATE=rtl|gates SCENARIO=file KERNEL=folder'

setup: .venv/has-base ## Install the ledverif command, as .venv/bin/ledverif

sim: .venv/has-base ## Run the chips' tests, without the long ones, on Verilator
	$(LEDVERIF) sim --sim '$(or $(SIM),verilator)' $(SIM_OPTIONS)

EVERY_CORE = $$($(BIN)/python -c 'from ledverif.models.chips import *; print(*one_name_per_core())')

conform: .venv/has-base ## Judge our cores by their datasheets, into build/conform/
	@mkdir -p build/conform build/results
	@status=0; for chip in $(or $(CHIP),$(EVERY_CORE)); do \
		$(LEDVERIF) conform --chip $$chip --quiet $(JOBS_OPTION) \
			--json build/conform/$$chip.json --html build/conform/$$chip.html \
			--junit build/results/$$chip-conform.xml || status=1; \
	done; exit $$status

test: test-chips conform test-python ## Run everything: conform, and both of the following

test-chips: .venv/has-base ## Run all the chips' tests on both simulators
	$(LEDVERIF) sim --long --sim '$(or $(SIM),all)' $(SIM_OPTIONS)

test-python: .venv/has-dev .venv/has-synth ## Test the models, readers and flows
	$(BIN)/pytest -q -rfEs -n '$(or $(JOBS),auto)' --dist worksteal --junitxml=build/results/python.xml

test-judges: .venv/has-dev ## Try the datasheet judges on every legal and illegal variant of the cores
	$(BIN)/pytest -q -rfEs -n '$(or $(JOBS),auto)' --dist worksteal -m '' $(call option,-k,$(K)) tests/conform/test_variants.py

bench: .venv/has-dev ## Measure speed and memory, into build/bench*.json
	$(LEDVERIF) bench $(CHIP_OPTION)

panel: .venv/has-base ## Film an animation on 48 cascaded TB62718AFs, into build/panel.gif
	$(BIN)/python examples/tb62718af/panel.py

linux: .venv/has-base ## Run Linux's own driver against the RTL, and plot the light in build/linux.png
	@mkdir -p build
	$(LEDVERIF) linux --chip '$(or $(CHIP),an30259a)' --plot build/linux.png --bus-log build/linux.txt \
		$(strip $(call option,--sim,$(SIM)) $(call option,--scenario,$(SCENARIO)) \
		$(call option,--kernel,$(KERNEL)) $(JOBS_OPTION))

signoff: .venv/has-synth ## Measure what the tests are worth, into build/signoff/report.html
	$(LEDVERIF) signoff $(strip $(CHIP_OPTION) $(JOBS_OPTION) $(call option,--seed,$(SEED)))

SCRIPT_OPTION = $(call option,--script,$(SCRIPT))

fpga: .venv/has-synth ## Build the bitstreams, into build/fpga/; with SIMULATE, simulate the boards
	$(LEDVERIF) fpga $(strip $(CHIP_OPTION) $(call option,--board,$(BOARD)) $(SCRIPT_OPTION) $(JOBS_OPTION) \
		$(call option,--simulate,$(SIMULATE)))

flash: .venv/has-synth ## Load CHIP's bitstream into BOARD, with openFPGALoader
	$(LEDVERIF) flash --chip '$(CHIP)' --board '$(BOARD)' $(SCRIPT_OPTION)

lint: lint-python lint-hdl ## Run ruff, mypy, import-linter, Verilator -Wall and Verible

EXAMPLES = $(filter-out $(wildcard examples/*/test_*.py),$(wildcard examples/*/*.py))

# mypy and import-linter cannot follow setuptools' package-dir, so they are shown the package as a folder of links.
lint-python: .venv/has-dev
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	@mkdir -p build/typing/ledverif
	@for package in flows models rtl scoreboards tb; do ln -sfn ../../../$$package build/typing/ledverif/; done
	@ln -sf ../../../api/__init__.py build/typing/ledverif/
	MYPYPATH=build/typing $(BIN)/mypy build/typing/ledverif $(EXAMPLES)
	PYTHONPATH=build/typing $(BIN)/lint-imports --no-cache --no-logo

HDL = $(wildcard rtl/*/*.v flows/conformance/*.v rtl/boards/*/*.v tb/*/*.v examples/*/*.v)
VERIBLE_FORMAT = $(BIN)/verible-verilog-format --column_limit=110 --inplace

lint-hdl: .venv/has-dev
	$(BIN)/python -m ledverif.flows.commands.lint
	$(BIN)/verible-verilog-lint --rules_config=.rules.verible_lint $(HDL)
	$(VERIBLE_FORMAT) --verify $(HDL)

format: .venv/has-dev ## Format the Python and the Verilog
	$(BIN)/ruff check --fix-only --quiet
	$(BIN)/ruff format
	$(VERIBLE_FORMAT) $(HDL)

clean: ## Delete build/
	rm -rf build

$(BIN)/python:
	$(PYTHON) -m venv .venv

INSTALL = $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt --editable

.venv/has-base: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) '.[plot,waves]'
	@touch $@

.venv/has-dev .venv/has-synth: .venv/has-%: .venv/has-base
	$(INSTALL) '.[$*]'
	@touch $@
