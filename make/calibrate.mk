.PHONY: calibrate

# CALIBRATE passes flags, e.g. CALIBRATE='-records 200 -most-blocks 256 -only walk'.
calibrate:
	@tools/scripts/need.sh $(BUILD_PACKAGES)
	$(GO) run -tags '$(TAGS)' ./tools/calibrate $(CALIBRATE)
