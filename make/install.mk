PREFIX ?= /usr/local
BINDIR = $(DESTDIR)$(PREFIX)/bin
SHAREDIR = $(DESTDIR)$(PREFIX)/share
# Debian's zsh looks in vendor-completions under /usr, and here elsewhere.
ZSH_FUNCTIONS ?= site-functions

# Set by the targets that pack another program: it, and the notices of the C libraries that go with it.
PROGRAM = bin/tonewalk
HELD =

.PHONY: install install-files uninstall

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
