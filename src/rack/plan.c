/* Building the actions of a job. */
#include <math.h>

#include "mpsu/analog.h"
#include "rack/job.h"

static bool joins(const struct rack_action *earlier, const struct rack_action *action)
{
    return earlier->verb == RACK_WRITE && action->verb == RACK_WRITE &&
           mpsu_same_id(earlier->module, action->module) && earlier->word == action->word &&
           (earlier->keep | action->keep) == UINT16_MAX;
}

bool rack_plan_add(struct rack_plan *plan, struct rack_action action)
{
    for (size_t i = plan->count; i-- > 0;) {
        struct rack_action *earlier = &plan->actions[i];
        if (joins(earlier, &action)) {
            earlier->keep &= action.keep;
            earlier->value |= action.value;
            return true;
        }
        /* Past a write of the same bits, joining would change their order. */
        if (mpsu_same_id(earlier->module, action.module) && earlier->word == action.word) {
            break;
        }
    }
    if (plan->count == RACK_MAX_ACTIONS) {
        return false;
    }
    plan->actions[plan->count++] = action;
    return true;
}

bool rack_action_for_channel(struct mpsu_channel channel, double value, struct rack_action *action)
{
    *action = (struct rack_action){.verb = RACK_WRITE,
                                   .module = channel.module,
                                   .word = (uint8_t)mpsu_word_of(channel.kind, channel.number)};
    if (!channel.is_output || channel.kind == MPSU_NONE) {
        return false;
    }
    if (channel.kind == MPSU_ANALOG) {
        return mpsu_analog_encode(value, &action->value);
    }
    if (channel.kind == MPSU_BITS) {
        uint16_t bit = (uint16_t)(1U << channel.number % MPSU_BITS_PER_WORD);
        action->keep = (uint16_t)~bit;
        action->value = value == 1 ? bit : 0;
        return value == 0 || value == 1;
    }
    double count = round(value);
    if (!(count >= 0 && count <= UINT16_MAX)) {
        return false;
    }
    action->value = (uint16_t)count;
    return true;
}

bool rack_actions_write(const struct rack_action *actions, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        if (actions[i].verb == RACK_WRITE) {
            return true;
        }
    }
    return false;
}

const char *rack_outcome_text(enum rack_outcome outcome)
{
    static const char *const texts[] = {
        [RACK_DONE] = "done",
        [RACK_PENDING] = "pending",
        [RACK_REFUSED] = "the rack says that the operation failed",
        [RACK_BUSY] =
            "not sent: the line was busy, the outputs were going safe, or a later write came first",
        [RACK_NO_ANSWER] = "no valid answer from the rack",
        [RACK_LATCHED] = "not sent: the watchdog has tripped, and must be acknowledged first",
    };
    return texts[outcome];
}
