# Each parser's fuzz target, as PACKAGE:TARGET.
FUZZ_TARGETS = h5io:FuzzQuery h5io:FuzzDigitalRFIndex h5io/internal/filter:FuzzDecode \
	internal/clock:FuzzFit h5io/internal/convention:FuzzUnpickle \
	internal/quantity:FuzzRead cmd/tonewalk/internal/config:FuzzParse \
	$(addprefix cmd/tonewalk/internal/ingest:Fuzz,Recording NumPy MATLAB NetCDF Text)
FUZZ_TIME ?= 5m

.PHONY: fuzz
fuzz:
	@tools/scripts/need.sh $(BUILD_PACKAGES)
	set -e; for target in $(FUZZ_TARGETS); do \
		$(GO) test ./$${target%:*} -run '^$$' -fuzz "^$${target#*:}\$$" -fuzztime $(FUZZ_TIME); \
	done
