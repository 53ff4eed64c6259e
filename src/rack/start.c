#include "start.h"

#define LONGEST_WARM_ABSENCE (60 * SECOND)

static unsigned doubts_of_absence(const struct last_run *last, const struct boot_mark *now)
{
    if (!boot_is_same(&last->alive_at, now)) {
        return DOUBT_COLD_START | (last->stopped_cleanly ? 0U : DOUBT_POWER_LOST);
    }
    /* By either clock: a virtual machine's uptime stands still while it is paused. */
    usec_t absence = usec_max(now->uptime - last->alive_at.uptime, now->utc - last->alive_at.utc);
    return absence < LONGEST_WARM_ABSENCE ? 0 : DOUBT_COLD_START;
}

unsigned start_doubts(const struct last_run *last, const struct boot_mark *now)
{
    unsigned doubts = last->exists ? last->doubts | doubts_of_absence(last, now) : DOUBT_COLD_START;
    if (last->outputs_file != STORE_SOUND) {
        doubts |= DOUBT_OUT_OF_DATE;
    }
    /* It may have had evidence that it could not keep. */
    if (last->own_file != STORE_SOUND) {
        doubts |= DOUBT_COLD_START | (last->own_file == STORE_DAMAGED ? DOUBT_POWER_LOST : 0U);
    }
    return doubts;
}
