SOAK_SECONDS ?= 600

.PHONY: soak

soak:
	@packaging/dependencies install build test
	@+$(REMAKE) all $(BUILD)/tests/test_rack_storm
	@STORM_EXCHANGES=1000000 $(BUILD)/tests/test_rack_storm
	@MPSU_BUILD='$(abspath $(BUILD))' PYTHONPATH=tests/e2e $(PYTHON) tests/soak/soak.py $(SOAK_SECONDS)
