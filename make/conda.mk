# LIBRARIES is a prefix with HDF5, libdeflate and FFTW, to build against in place of the system's.
# It is the active conda environment, if that has them and a compiler.
ifneq ($(and $(CONDA_PREFIX),$(wildcard $(CONDA_PREFIX)/include/hdf5.h),$(wildcard $(CONDA_PREFIX)/bin/*-conda-*-cc)),)
LIBRARIES ?= $(CONDA_PREFIX)
endif

ifdef LIBRARIES
BUILD_PACKAGES =
export CGO_ENABLED = 1
export PKG_CONFIG_PATH := $(LIBRARIES)/lib/pkgconfig:$(abspath packaging/pkgconfig)
export CGO_CFLAGS += -O2 -I$(LIBRARIES)/include
export CGO_LDFLAGS += -L$(LIBRARIES)/lib -Wl,-rpath,$(LIBRARIES)/lib
endif

RATTLER ?= $(or $(shell command -v rattler-build),build/rattler/bin/rattler-build)

.PHONY: conda

# Leaves dist/conda as a channel. The recipe brings its own Go and compiler, whose files the _ hides from ./...
# rattler-build leaves the package readable by its owner alone.
conda: $(RATTLER)
	TONEWALK_COMMIT='$(COMMIT)' TONEWALK_VERSION="$$(sed -n 's/^const Release = "\(.*\)"/\1/p' internal/version/version.go)" \
		$(RATTLER) build --recipe packaging/conda --channel conda-forge --output-dir build/_conda
	rm -rf dist/conda && mkdir -p dist/conda
	cp -R build/_conda/noarch build/_conda/linux-* dist/conda
	chmod -R a+rX dist/conda

build/rattler/bin/rattler-build:
	'$(or $(CONDA),conda)' create --yes --prefix '$(abspath build/rattler)' \
		--override-channels --channel conda-forge rattler-build
