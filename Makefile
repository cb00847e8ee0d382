ifeq ($(OS),Windows_NT)
PYTHON ?= python
BIN := .venv/Scripts
else
PYTHON ?= python3
BIN := .venv/bin
endif

.PHONY: demo test lint docs config-keys bench images clean

demo: .venv/installed
	$(BIN)/bankrun run svb-march-2023 --out runs/demo-march-2023 --overwrite
	@echo
	$(BIN)/bankrun run svb-2022q1 --set run.speed=0.1 --out runs/demo-step-by-step --overwrite
	@echo
	@echo "SVB in March 2023, beside what happened: runs/demo-march-2023/run.png"
	@echo "To watch a run build step by step, open this page in a browser and press Play:"
	@echo "    $(CURDIR)/runs/demo-step-by-step/replay.html"

test: .venv/installed-test
	$(BIN)/pytest --numprocesses auto --maxprocesses 4

lint: .venv/installed-all node_modules
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/pyright
	$(BIN)/python .ci/check_scripts.py

docs: .venv/installed-docs
	$(BIN)/sphinx-build --quiet --fail-on-warning --fresh-env --doctree-dir build/doctrees docs build/docs
	@echo "Open build/docs/index.html in a browser."

config-keys: .venv/installed
	$(BIN)/python docs/_sphinx/config_keys.py

bench: .venv/installed
	$(BIN)/python benchmarks/run.py

images: .venv/installed
	$(BIN)/bankrun run svb-2022q1 --out build/run --overwrite
	$(BIN)/bankrun replay build/run --gif docs/images/run.gif --overwrite \
		--panel balance_sheet --panel withdrawals $(foreach n,0 1 2 3 4 5 6 7 8 10 14 30,--step $(n))
	$(BIN)/bankrun sweep svb-2021q4 --static --out build/sweep --overwrite \
		--vary banks.0.max_leverage=2:14:97 --vary market.slope=0:0.003:61
	$(BIN)/bankrun sweep word-of-mouth --replications 20 --no-plots --out build/curves --overwrite \
		--vary banks.0.depositors.awake=0.02:0.3:8 --vary banks.0.depositors.network.wake_share=0.3,0.5
	$(BIN)/bankrun plot build/curves --curves fails --width 3.5 --bare --overwrite \
		--legend-title "Neighbours needed to wake" --out docs/images/curves.png
	$(BIN)/bankrun plot svb-march-2023 --out docs/images/svb-march-2023.png --overwrite
	$(BIN)/bankrun reproduce --out build/paper --overwrite
	cp build/run/run.png build/sweep/sweep.png docs/images
	cp build/paper/*.png docs/images/paper

clean:
	rm -rf .venv node_modules build *.egg-info

.venv/pyvenv.cfg:
	$(PYTHON) -c "import sys; sys.version_info >= (3, 11) or sys.exit('bankrun needs Python 3.11 or later: try make PYTHON=python3.12')"
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | .venv/pyvenv.cfg
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/installed-%: pyproject.toml | .venv/pyvenv.cfg
	$(BIN)/python -m pip install --quiet --editable ".[$*]"
	touch $@

# Every extra at once, which is quicker than one by one.
.venv/installed-all: pyproject.toml | .venv/pyvenv.cfg
	$(BIN)/python -m pip install --quiet --editable ".[test,lint,docs]"
	touch $@ .venv/installed .venv/installed-test .venv/installed-lint .venv/installed-docs

node_modules: package.json
	npm install --no-audit --no-fund --loglevel error
	touch $@
