# BENCH passes flags to tools/bench/run.py, as in: make bench BENCH='--rows peaks tone --repeats 3'
BENCH ?=

.PHONY: bench bench-campaign

bench: build
	@tools/scripts/need.sh python3-h5py python3-scipy python3-numba
	$(PYTHON) tools/bench/run.py $(BENCH)

bench-campaign: build
	@tools/scripts/need.sh python3-h5py
	$(PYTHON) tools/bench/campaign.py bin/tonewalk
