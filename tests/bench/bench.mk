# `make bench` measures everything; `make bench MEASURES='throughput line'` only some.
MEASURES ?=

.PHONY: bench bench-programs

bench:
	@packaging/dependencies install build test
	@+$(REMAKE) all bench-programs
	@MPSU_BUILD='$(abspath $(BUILD))' PYTHONPATH=tests/e2e $(PYTHON) tests/bench/bench.py $(MEASURES)

BENCH_PROGRAMS := $(addprefix $(BUILD)/bench/,load peer_bare peer_libmodbus peer_scan)

bench-programs: $(BENCH_PROGRAMS) $(BUILD)/tests/test_rack_flips
	@:

$(BENCH_PROGRAMS): $(BUILD)/bench/%: $(BUILD)/obj/tests/bench/%.o $(CORE)
	@mkdir -p $(@D)
	@$(LINK) $^ $(LINKS) -o $@
