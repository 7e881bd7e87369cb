PREFIX ?= /usr/local
BINDIR = $(DESTDIR)$(PREFIX)/bin
SHAREDIR = $(DESTDIR)$(PREFIX)/share
# Debian's zsh looks in vendor-completions under /usr, and here elsewhere.
ZSH_FUNCTIONS ?= site-functions

.PHONY: install uninstall dist test-install

install: build
	@mkdir -p build
	for form in man bash zsh; do bin/tonewalk manual $$form > build/manual.$$form || exit; done
	GO='$(GO)' TAGS='$(TAGS)' tools/scripts/licences.sh > build/copyright
	install -d '$(BINDIR)' '$(SHAREDIR)/man/man1' '$(SHAREDIR)/bash-completion/completions' \
		'$(SHAREDIR)/zsh/$(ZSH_FUNCTIONS)' '$(SHAREDIR)/doc/tonewalk'
	install -m 755 bin/tonewalk '$(BINDIR)/tonewalk'
	install -m 644 build/manual.man '$(SHAREDIR)/man/man1/tonewalk.1'
	install -m 644 build/manual.bash '$(SHAREDIR)/bash-completion/completions/tonewalk'
	install -m 644 build/manual.zsh '$(SHAREDIR)/zsh/$(ZSH_FUNCTIONS)/_tonewalk'
	cp -R build/copyright $(wildcard README.md) docs examples '$(SHAREDIR)/doc/tonewalk'
	chmod -R u=rwX,go=rX '$(SHAREDIR)/doc/tonewalk'

uninstall:
	rm -f '$(BINDIR)/tonewalk' '$(SHAREDIR)/man/man1/tonewalk.1' \
		'$(SHAREDIR)/bash-completion/completions/tonewalk' '$(SHAREDIR)/zsh/$(ZSH_FUNCTIONS)/_tonewalk'
	rm -rf '$(SHAREDIR)/doc/tonewalk'

dist:
	@tools/scripts/need.sh dpkg-dev
	rm -rf build/package
	$(MAKE) install DESTDIR=build/package PREFIX=/usr ZSH_FUNCTIONS=vendor-completions
	tools/scripts/debian.sh build/package dist

# Installs the package on this machine, and removes it again.
test-install:
	@tools/scripts/need.sh git man-db
	tools/scripts/test-install.sh
