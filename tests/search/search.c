/* Every state that the model of the terminals can reach, under every mix of policies. The search is
 * breadth first, so a failure is shown with the shortest story that leads to it. */
#include <stdlib.h>
#include <string.h>

#include "../unit/support/unit.h"
#include "base/memory.h"
#include "terminals.h"

enum { MOST_STATES = 1 << 18, KEY_PLACES = 2 * MOST_STATES, LONGEST_STORY = 64 };

/* A state is kept as the way to it. */
struct node {
    uint32_t parent;
    uint8_t event;
};

struct search {
    const struct model_settings *settings;
    size_t count;
    struct node nodes[MOST_STATES];
    uint64_t keys[KEY_PLACES];
};

static bool is_new(struct search *search, uint64_t key)
{
    size_t place = (size_t)(key * UINT64_C(0x9E3779B97F4A7C15) >> 40) % KEY_PLACES;
    while (search->keys[place] != 0 && search->keys[place] != key) {
        place = (place + 1) % KEY_PLACES;
    }
    bool was_missing = search->keys[place] == 0;
    search->keys[place] = key;
    return was_missing;
}

static struct model replay(const struct search *search, size_t node, bool aloud)
{
    uint8_t story[LONGEST_STORY];
    size_t length = 0;
    for (; node != 0; node = search->nodes[node].parent) {
        assert_true(length < LONGEST_STORY);
        story[length++] = search->nodes[node].event;
    }
    struct model model = model_new(search->settings);
    while (length > 0) {
        const char *name = model_apply(&model, story[--length]);
        if (aloud) {
            print_message("%s; ", name);
        }
    }
    return model;
}

static void report(const struct search *search, size_t node, const char *violation)
{
    static const char *const policies[] = {"keep", "restore", "safe"};
    const struct model_settings *settings = search->settings;
    print_message("on_reconnect %s, on_start %s, safe %d: ",
                  policies[settings->policy.on_reconnect], policies[settings->policy.on_start],
                  settings->traits.has_safe ? settings->traits.safe : -1);
    replay(search, node, true);
    print_message("so %s\n", violation);
    fail();
}

static size_t count_states(struct search *search, const struct model_settings *settings)
{
    memset(search->keys, 0, sizeof search->keys);
    search->settings = settings;
    search->count = 1;
    for (size_t node = 0; node < search->count; node++) {
        const struct model before = replay(search, node, false);
        for (size_t event = 0; event < model_event_count(); event++) {
            struct model after = before;
            if (model_apply(&after, event) != NULL &&
                (after.violation != NULL || is_new(search, model_key(&after)))) {
                assert_true(search->count < MOST_STATES);
                search->nodes[search->count++] = (struct node){(uint32_t)node, (uint8_t)event};
                model_check_trip_ends(&after);
            }
            if (after.violation != NULL) {
                report(search, search->count - 1, after.violation);
            }
        }
    }
    return search->count;
}

static void no_terminal_goes_on_unasked_and_every_trip_ends_safe(void **state)
{
    (void)state;
    static const struct word_traits safes[] = {
        {CHANNEL_BITS, true, 0}, {CHANNEL_BITS, true, 2}, {CHANNEL_BITS, false, 0}};
    struct search *search = memory_new(1, sizeof *search);
    size_t states = 0;
    unsigned mixes = 3 * 3 * COUNT_OF(safes) * 2;
    for (unsigned mix = 0; mix < mixes; mix++) {
        const struct model_settings settings = {
            {(enum config_outputs)(mix % 3), (enum config_outputs)(mix / 3 % 3)},
            safes[mix / 18],
            mix / 9 % 2 != 0};
        states += count_states(search, &settings);
    }
    print_message("%zu states under %u mixes of policies\n", states, mixes);
    free(search);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(no_terminal_goes_on_unasked_and_every_trip_ends_safe),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
