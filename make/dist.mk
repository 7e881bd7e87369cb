# The tarball and the wheel carry conda-forge's libraries: Debian's libhdf5 cannot read all that
# a current h5py writes. Without a conda program to fetch those, they hold the static program.
CONDA ?= $(shell command -v micromamba || command -v mamba || command -v conda)
CARRIED ?= $(abspath build/_carried)
CONDA_PLATFORM = $(if $(filter x86_64,$(shell uname -m)),linux-64,linux-$(shell uname -m))
PORTABLE = build/portable

# The Debian packages whose code a static binary holds.
STATIC_PACKAGES = libc6-dev libhdf5-dev libaec-dev zlib1g-dev libdeflate-dev $(if $(findstring nofftw,$(TAGS)),,libfftw3-dev)
STATIC = build/static/tonewalk

.PHONY: static portable dist dist-deb dist-tarball dist-wheel test-install

# The linker warns of libhdf5's dlopen, which the tag static keeps from being called.
static:
	@tools/scripts/need.sh $(BUILD_PACKAGES) $(STATIC_PACKAGES)
	$(GO) build -trimpath -tags 'static netgo osusergo $(TAGS)' -o $(STATIC) \
		-ldflags '$(STAMP) -s -linkmode external -extldflags "-static -lsz -laec -lz -lm"' ./cmd/tonewalk

# The compiler's sysroot sets the oldest glibc that the program runs on.
$(CARRIED)/include/hdf5.h:
	'$(CONDA)' create --yes --quiet --prefix '$(CARRIED)' --override-channels --channel conda-forge \
		'hdf5=2.*=nompi_*' 'fftw=*=nompi_*' libdeflate patchelf gcc_impl_$(CONDA_PLATFORM)=14 sysroot_$(CONDA_PLATFORM)=2.17

# It has the tag static too: a filter plugin of the system's would bring the system's libhdf5.
portable: $(CARRIED)/include/hdf5.h
	@tools/scripts/need.sh pkg-config python3
	rm -rf $(PORTABLE)
	CGO_ENABLED=1 CC="$$(echo '$(CARRIED)'/bin/*-conda-linux-gnu-gcc)" PKG_CONFIG_LIBDIR='$(CARRIED)/lib/pkgconfig:$(abspath packaging/pkgconfig)' \
		PKG_CONFIG_PATH= CGO_CFLAGS='-O2 -I$(CARRIED)/include' CGO_LDFLAGS='-L$(CARRIED)/lib -Wl,-rpath,$(CARRIED)/lib' \
		$(GO) build -trimpath -tags 'static netgo osusergo $(TAGS)' -ldflags '$(STAMP) -s' -o $(PORTABLE)/bin/tonewalk ./cmd/tonewalk
	$(PYTHON) packaging/carry.py '$(CARRIED)' $(PORTABLE) > $(PORTABLE)/notices

# They share files in build, so they take turns.
dist:
	$(MAKE) -j1 dist-tarball dist-wheel dist-deb

dist-tarball: $(if $(CONDA),portable,static)
	rm -rf build/tarball
ifneq ($(CONDA),)
	$(MAKE) install-files PROGRAM=$(PORTABLE)/bin/tonewalk HELD=$(PORTABLE)/notices DESTDIR=build/tarball PREFIX=
	cp -R $(PORTABLE)/libexec build/tarball
else
	@echo "With no conda, mamba or micromamba, the package holds the system's libhdf5, which may not read the newest files." >&2
	$(MAKE) install-files PROGRAM=$(STATIC) DESTDIR=build/tarball PREFIX= \
		HELD='$(STATIC_PACKAGES:%=/usr/share/doc/%/copyright) $(addprefix /usr/share/common-licenses/,GPL-2 LGPL-2.1)'
endif
	packaging/tarball.sh build/tarball dist

dist-wheel: dist-tarball
	@tools/scripts/need.sh python3-pip python3-setuptools python3-wheel
	packaging/wheel.sh build/tarball dist

dist-deb:
	@tools/scripts/need.sh dpkg-dev
	rm -rf build/package
	$(MAKE) install DESTDIR=build/package PREFIX=/usr ZSH_FUNCTIONS=vendor-completions
	packaging/debian.sh build/package dist

# A Python whose h5py writes the newest formats.
NEWEST ?= $(abspath build/_newest)
$(NEWEST)/bin/python:
	@test -n '$(CONDA)' || { echo "This needs conda, mamba or micromamba, to fetch HDF5 2." >&2; exit 1; }
	'$(CONDA)' create --yes --quiet --prefix '$(NEWEST)' --override-channels --channel conda-forge python=3.12 h5py 'hdf5>=2'

# Tries the tarball and the wheel as a plain user, and installs and removes the Debian package.
test-install: $(NEWEST)/bin/python $(CARRIED)/include/hdf5.h
	@tools/scripts/need.sh git man-db python3-venv python3-h5py hdf5-filter-plugin-blosc-serial hdf5-filter-plugin
	CARRIED='$(CARRIED)' NEWEST_PYTHON='$<' tools/scripts/test-install.sh
