# OPINIONS passes flags to tools/opinions/wander.py, as in: make test-wander OPINIONS='--records 20'
OPINIONS ?=
OPINIONS_PREFIX = build/opinions

# The wander's estimates against celerite2 and allantools, from conda-forge.
.PHONY: test-wander
test-wander: build $(OPINIONS_PREFIX)
	$(OPINIONS_PREFIX)/bin/python tools/opinions/wander.py bin/tonewalk $(OPINIONS)

$(OPINIONS_PREFIX):
	micromamba create --yes --prefix '$(abspath $@)' --override-channels --channel conda-forge celerite2 allantools scipy
