.PHONY: test-cluster stress

# Needs root, for the namespaces that confine Slurm.
test-cluster: build
	@tools/scripts/need.sh snakemake slurm-wlm munge iproute2
	tools/scripts/with-slurm.sh tools/scripts/test-cluster.sh

# STRESS picks trials, as in: make stress STRESS='kills rivals'
stress: build
	@tools/scripts/need.sh python3-h5py
	$(PYTHON) tools/scripts/stress.py $(STRESS)
