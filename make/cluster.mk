.PHONY: test-cluster stress

# Needs root, for the namespaces that confine Slurm.
test-cluster: build
	@scripts/need.sh snakemake slurm-wlm munge iproute2
	scripts/with-slurm.sh scripts/test-cluster.sh

# STRESS picks trials, as in: make stress STRESS='kills rivals'
stress: build
	@scripts/need.sh python3-h5py
	$(PYTHON) scripts/stress.py $(STRESS)
