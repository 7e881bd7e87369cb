# WAVES passes flags to tools/opinions/waves.py, as in: make test-pyfstat WAVES='--records 10'
WAVES ?=
PYFSTAT_PREFIX ?= build/pyfstat

# --joint and --phase-model on Fourier transforms that PyFstat, from conda-forge, writes.
.PHONY: test-pyfstat
test-pyfstat: build $(PYFSTAT_PREFIX)
	PATH='$(abspath $(PYFSTAT_PREFIX))/bin':"$$PATH" python tools/opinions/waves.py bin/tonewalk $(WAVES)

$(PYFSTAT_PREFIX):
	micromamba create --yes --prefix '$(abspath $@)' --override-channels --channel conda-forge pyfstat h5py
