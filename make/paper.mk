.PHONY: paper designs structure

# experiments runs those named, printing tables and plotting into build/$@.
define experiments
	@tools/scripts/need.sh $(BUILD_PACKAGES)
	$(GO) run -tags '$(TAGS)' ./tools/paper build/$@ $(1)
endef

# The paper's experiments: docs/paper.md.
paper:
	$(call experiments,estimation variances dof nulls roc convergence breakdown)

# Plans from tonewalk design, put to fresh records: docs/planning.md.
designs:
	$(call experiments,designs)

# The tests of trend, modulation order and pivots: docs/structure.md.
structure:
	$(call experiments,trend structure)
