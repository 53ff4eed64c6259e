SEARCH_OBJECTS := $(patsubst %.c,$(BUILD)/obj/%.o,$(wildcard tests/search/*.c))
SEARCH_LINKS = $(SEARCH_OBJECTS) $(CORE) $$($(PKG_CONFIG) --libs cmocka) $(LINKS)

.PHONY: search

$(BUILD)/search: $(SEARCH_OBJECTS) $(CORE)
	@$(LINK) $(SEARCH_LINKS) -o $@

search: $(BUILD)/search
	@$<
	@$(PYTHON) tests/search/take_out_rules.py $(CC) -O2 $(SOURCE_FLAGS) -- $(SEARCH_LINKS)
