# Each input of this target is a whole analysis, so its short run takes fewer of them.
run-fuzzer/capture: override FUZZ_LIMIT := $(subst -runs=20000,-runs=2000,$(FUZZ_LIMIT))
