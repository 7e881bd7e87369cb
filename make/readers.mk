READERS = build/readers

# The readers that Debian lacks, or has too old, from conda-forge.
.PHONY: test-readers
test-readers: build $(READERS)
	PATH='$(abspath bin)':"$$PATH" $(READERS)/bin/python cmd/tonewalk/testdata/hosts.py nwb gwpy datatree netcdf4 pytables
	$(call PYTEST,$(READERS)/bin/python)

$(READERS):
	micromamba create --yes --prefix '$(abspath $@)' --override-channels --channel conda-forge \
		python=3.12 pynwb gwpy xarray h5netcdf netcdf4 pytables pandas pytest
