.PHONY: calibrate-track

calibrate: calibrate-track

# TRACK passes flags, e.g. TRACK='-records 100'.
calibrate-track:
	@scripts/need.sh $(BUILD_PACKAGES)
	$(GO) run -tags '$(TAGS)' ./stages/track/internal/measure $(TRACK)
