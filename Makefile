PYTHON ?= python3
SCALE ?= laptop
BENCHMARKS ?= selection regression synthesis lcs vision scaling

BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --constraint constraints.txt
MAIN_FIGURES := table1-*/figures/solved table1-full/figures/selection-seconds-per-step \
	figure1-*/figures/js-divergence figure1-*/figures/probability-ratio \
	appendix-b-*/figures/observed-selection-seconds appendix-c-*/figures/solved \
	table2-*/figures/test-accuracy table2-*/figures/seconds srbench/figures/overall \
	lcs/figures/test-accuracy lcs/figures/seconds lcs/figures/curve-rules \
	pressure/figures/*-by-pressure

.PHONY: demo test bench reproduce reference

demo: .venv/product
	$(BIN)/dalex-run experiments/demo.yaml

test: .venv/development
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/pytest --quiet --numprocesses 2 --dist loadfile

bench: .venv/development
	set -e; for name in $(BENCHMARKS); do echo "== $$name"; $(BIN)/python -m benchmarks.$$name; done

# Status 1 means that some run failed. The comparison is still written, and says which.
reproduce: .venv/vision
	$(BIN)/dalex-run experiments/paper/*.yaml --scale $(SCALE) --skip-missing-data \
		--out results/$(SCALE); status=$$?; [ $$status -le 1 ] && \
	$(BIN)/dalex-run report results/$(SCALE) --claims experiments/claims.yaml && exit $$status

# Replaces the results kept in git with the small outputs of `make reproduce`.
reference: results/$(SCALE)/comparison.md
	rm -rf results/reference && mkdir results/reference
	cd results/$(SCALE) && tar cf - comparison.md */runs.csv */summary.csv */fidelity.csv \
		*/overall.csv $(MAIN_FIGURES:%=%.png) | tar xf - -C ../reference

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/product: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) --editable .
	touch $@

.venv/vision: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) --editable '.[vision]'
	touch $@

.venv/development: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) --editable '.[cluster,dev,vision]'
	touch $@
