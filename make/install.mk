PREFIX ?= /usr/local
BINDIR = $(DESTDIR)$(PREFIX)/bin
SHAREDIR = $(DESTDIR)$(PREFIX)/share
# Debian's zsh looks in vendor-completions under /usr, and here elsewhere.
ZSH_FUNCTIONS ?= site-functions

# The Debian packages whose code a static binary holds.
STATIC_PACKAGES = libc6-dev libhdf5-dev libaec-dev zlib1g-dev libdeflate-dev $(if $(findstring nofftw,$(TAGS)),,libfftw3-dev)
STATIC = build/static/tonewalk
# Set by the targets that install the static binary in place of the usual one.
PROGRAM = bin/tonewalk
HELD =

.PHONY: install install-files uninstall static dist dist-deb dist-tarball dist-wheel test-install

install: build
	$(MAKE) install-files

install-files:
	@mkdir -p build
	for form in man bash zsh; do $(PROGRAM) manual $$form > build/manual.$$form || exit; done
	GO='$(GO)' TAGS='$(TAGS)' tools/scripts/licences.sh $(HELD) > build/copyright
	install -d '$(BINDIR)' '$(SHAREDIR)/man/man1' '$(SHAREDIR)/bash-completion/completions' \
		'$(SHAREDIR)/zsh/$(ZSH_FUNCTIONS)' '$(SHAREDIR)/doc/tonewalk'
	install -m 755 $(PROGRAM) '$(BINDIR)/tonewalk'
	install -m 644 build/manual.man '$(SHAREDIR)/man/man1/tonewalk.1'
	install -m 644 build/manual.bash '$(SHAREDIR)/bash-completion/completions/tonewalk'
	install -m 644 build/manual.zsh '$(SHAREDIR)/zsh/$(ZSH_FUNCTIONS)/_tonewalk'
	cp -R build/copyright $(wildcard README.md) docs examples '$(SHAREDIR)/doc/tonewalk'
	chmod -R u=rwX,go=rX '$(SHAREDIR)/doc/tonewalk'

uninstall:
	rm -f '$(BINDIR)/tonewalk' '$(SHAREDIR)/man/man1/tonewalk.1' \
		'$(SHAREDIR)/bash-completion/completions/tonewalk' '$(SHAREDIR)/zsh/$(ZSH_FUNCTIONS)/_tonewalk'
	rm -rf '$(SHAREDIR)/doc/tonewalk'

# The linker warns of libhdf5's dlopen, which the tag static keeps from being called.
static:
	@tools/scripts/need.sh $(BUILD_PACKAGES) $(STATIC_PACKAGES)
	$(GO) build -trimpath -tags 'static netgo osusergo $(TAGS)' -o $(STATIC) \
		-ldflags '$(STAMP) -s -linkmode external -extldflags "-static -lsz -laec -lz -lm"' ./cmd/tonewalk

# They share files in build, so they take turns.
dist:
	$(MAKE) -j1 dist-tarball dist-wheel dist-deb

dist-tarball: static
	rm -rf build/tarball
	$(MAKE) install-files PROGRAM=$(STATIC) HELD='$(STATIC_PACKAGES)' DESTDIR=build/tarball PREFIX=
	packaging/tarball.sh build/tarball dist

dist-wheel: dist-tarball
	@tools/scripts/need.sh python3-pip python3-setuptools python3-wheel
	packaging/wheel.sh build/tarball dist

dist-deb:
	@tools/scripts/need.sh dpkg-dev
	rm -rf build/package
	$(MAKE) install DESTDIR=build/package PREFIX=/usr ZSH_FUNCTIONS=vendor-completions
	packaging/debian.sh build/package dist

# Tries the tarball and the wheel as a plain user, and installs and removes the Debian package.
test-install:
	@tools/scripts/need.sh git man-db python3-venv python3-h5py hdf5-filter-plugin-blosc-serial hdf5-filter-plugin
	tools/scripts/test-install.sh
