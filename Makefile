PYTHON ?= python3
BASE ?= main
VENV := .venv
RUN := $(VENV)/bin/python -m
# DVC's stages call plain `python`.
export PATH := $(CURDIR)/$(VENV)/bin:$(PATH)

.PHONY: all setup test lint browser docs studies scorecard explore bench export remote compare review

all: setup  ## Run the pipeline and print the scores
	@$(RUN) tools.reproduce

setup: $(VENV)/.installed  ## Install everything into .venv

# On Linux, plain xgboost and its NCCL own the same files as xgboost-cu13 and torch's NCCL.
# Removing one of a pair damages the other, so all four go and the right two are installed again.
$(VENV)/.installed: requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "ecgdvc needs Python 3.11 or later: try make PYTHON=python3.11")'
	test -x $(VENV)/bin/pip || $(PYTHON) -m venv $(VENV)
	@if [ "$$(uname)" = Linux ] && $(RUN) pip show --quiet xgboost 2>/dev/null; then \
		$(RUN) pip uninstall --yes xgboost xgboost-cu13 nvidia-nccl-cu12 nvidia-nccl-cu13; fi
	$(RUN) pip install --requirement requirements.txt
	$(RUN) pip install --no-deps --editable .
	@touch $@

test: lint browser  ## Lint, check types and run the tests
	$(RUN) pytest --numprocesses auto --maxprocesses 4 --dist loadfile

lint: setup
	$(RUN) ruff check
	$(RUN) ruff format --check
	$(RUN) mypy
	$(VENV)/bin/lint-imports --no-logo

# The pages are tested in Chromium.
browser: setup
	@if command -v chromium >/dev/null; then :; \
	elif [ "$$(id -u)" = 0 ] && command -v apt-get >/dev/null; then \
		apt-get update && DEBIAN_FRONTEND=noninteractive apt-get install -y chromium; \
	else $(RUN) playwright install chromium || echo "No Chromium: its tests will be skipped."; fi

docs: setup  ## Build the manual into site/, and fail on a dead link
	$(RUN) mkdocs build

studies: setup  ## Run the studies and refresh the figures in docs/
	$(RUN) dvc repro studies/dvc.yaml
	$(RUN) studies.pages

scorecard: setup  ## Score the whole analyser on people whom it has not met
	$(RUN) dvc repro studies/scorecard/dvc.yaml
	$(RUN) studies.pages scorecard

explore: setup  ## The scorecard's short form. RETRAIN=rhythm or context keeps the other's folds
	$(RUN) dvc repro check@context supplements beats stages/shipped/dvc.yaml:dissect \
		stages/shipped/dvc.yaml:decoder stages/shipped/dvc.yaml:fetch@pwave
	$(RUN) studies.scorecard.short $(RETRAIN)

bench: setup  ## Time ecgdvc beside its peers
	$(RUN) benchmarks

export: setup  ## Train whichever shipped network is out of date, and copy all into the package
	$(RUN) dvc repro stages/shipped/dvc.yaml
	$(RUN) tools.export

remote: setup  ## Share the cache: URL=folder or s3://bucket/prefix, and perhaps ENDPOINT=
	@$(RUN) tools.remote "$$URL" --endpoint "$$ENDPOINT"

compare: setup  ## Show each experiment's main scores and the parameters that differ
	@$(RUN) dvc exp show --no-pager --md --only-changed \
		--drop 'Created|Executor|(?!params.yaml:).*/|.*\.(se|ppv|f1)$$' \
		--keep '(metrics/summary.json:)?(accuracy|macro_f1|[SV]\.f1|data)$$'

review: setup  ## Judge the metrics against BASE, as a pull request does
	@$(RUN) tools.pull_request "$(BASE)"
