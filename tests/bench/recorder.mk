.PHONY: bench-recorder bench-table

$(BUILD)/bench/recorder_query: $(BUILD)/obj/tests/bench/recorder_query.o $(CORE)
	@mkdir -p $(@D)
	@$(LINK) $^ $(LINKS) -o $@

# Needs 600 MB under $TMPDIR, which should be on the kind of disk that will hold the history.
bench-recorder: all $(BUILD)/bench/recorder_query
	@MPSU_BUILD='$(abspath $(BUILD))' $(PYTHON) tests/bench/recorder.py

bench-table: all
	@MPSU_BUILD='$(abspath $(BUILD))' $(PYTHON) tests/bench/table.py
