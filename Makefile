GO ?= go
PYTHON ?= /usr/bin/python3
# TAGS=nofftw builds without FFTW, and so without its GPL.
TAGS ?=
export PYTHON

BUILD_PACKAGES = gcc libc6-dev pkg-config libhdf5-dev libdeflate-dev $(if $(findstring nofftw,$(TAGS)),,libfftw3-dev)
TEST_PACKAGES = hdf5-tools python3-h5py python3-scipy python3-xarray python3-h5netcdf python3-netcdf4 \
	python3-silx python3-matplotlib python3-hdf5plugin hdf5-filter-plugin hdf5-filter-plugin-blosc-serial \
	python3-tables python3-pandas netcdf-bin libmatio-dev matio-tools octave \
	bitshuffle zstd chromium poppler-utils fonts-dejavu-core
LINT_VERSION = v2.15.0
LINT = build/golangci-lint-$(LINT_VERSION)/golangci-lint
COMMIT := $(shell git describe --always --dirty --abbrev=12 2>/dev/null)
STAMP = -X github.com/tonewalk/tonewalk/internal/version.commit=$(COMMIT)

.PHONY: build demo test generate release lint clean

build:
	@tools/scripts/need.sh $(BUILD_PACKAGES)
	$(GO) build -tags '$(TAGS)' -ldflags '$(STAMP)' -o bin/tonewalk ./cmd/tonewalk

demo: build
	@mkdir -p build && rm -f build/demo.h5
	bin/tonewalk simulate build/demo.h5
	bin/tonewalk analyze build/demo.h5
	bin/tonewalk show build/demo.h5

test:
	@tools/scripts/need.sh $(BUILD_PACKAGES) $(TEST_PACKAGES)
	$(GO) test -tags '$(TAGS)' ./...
	$(GO) test -tags nofftw ./internal/fft ./stages/spectra

# Rewrites the files and pages that are made from declarations in the source.
generate:
	TONEWALK_GENERATE=1 $(GO) test -run Generated ./schemas ./cmd/tonewalk

# Adds today's Go API, flags and JSON keys to the lists of what must keep working.
release:
	TONEWALK_RELEASE=1 $(GO) test -count=1 -run 'Released(API|CommandLine)' ./tools/api ./cmd/tonewalk

lint: $(LINT)
	@tools/scripts/need.sh $(BUILD_PACKAGES) flake8 mypy
	$(LINT) run ./...
	$(GO) vet ./...
	$(GO) build ./...
	$(GO) build -tags nofftw ./...
	$(PYTHON) -m flake8 $$(git ls-files '*.py')
	$(PYTHON) -m mypy $$(git ls-files '*.py' ':!*/testdata/*' ':!*/tests/*')

$(LINT):
	GOBIN='$(abspath $(dir $@))' $(GO) install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(LINT_VERSION)

clean:
	rm -rf bin build dist

include $(wildcard make/*.mk)
