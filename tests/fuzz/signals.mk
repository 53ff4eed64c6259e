# Each input of this target is read twice and written twice, so its short run takes fewer of them.
run-fuzzer/signals: override FUZZ_LIMIT := $(subst -runs=20000,-runs=4000,$(FUZZ_LIMIT))
