PYTEST = PYTHONPATH='$(abspath python)' TONEWALK_COMMAND='$(abspath bin/tonewalk)' $(1) -m pytest -q -p no:cacheprovider python/tests

.PHONY: test-python

test: test-python

test-python: build
	@tools/scripts/need.sh python3-pytest python3-h5py python3-matplotlib python3-netcdf4 python3-pandas python3-tables python3-xarray
	$(call PYTEST,$(PYTHON))
