.PHONY: calibrate-track

calibrate: calibrate-track

# TRACK passes flags, e.g. TRACK='-records 100'.
calibrate-track:
	@tools/scripts/need.sh $(BUILD_PACKAGES)
	$(GO) run -tags '$(TAGS)' ./tools/tracking $(TRACK)
