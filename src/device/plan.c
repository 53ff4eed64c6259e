/* Building the actions of a job. */
#include "device/job.h"

static bool joins(const struct device_action *earlier, const struct device_action *action)
{
    return earlier->verb == DEVICE_WRITE && action->verb == DEVICE_WRITE &&
           module_same(earlier->module, action->module) && earlier->word == action->word &&
           (earlier->keep | action->keep) == UINT16_MAX;
}

bool device_plan_add(struct device_plan *plan, struct device_action action)
{
    for (size_t i = plan->count; i-- > 0;) {
        struct device_action *earlier = &plan->actions[i];
        if (joins(earlier, &action)) {
            earlier->keep &= action.keep;
            earlier->value |= action.value;
            return true;
        }
        /* Past a write of the same bits, joining would change their order. */
        if (module_same(earlier->module, action.module) && earlier->word == action.word) {
            break;
        }
    }
    if (plan->count == DEVICE_MAX_ACTIONS) {
        return false;
    }
    plan->actions[plan->count++] = action;
    return true;
}

bool device_actions_write(const struct device_action *actions, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        if (actions[i].verb == DEVICE_WRITE) {
            return true;
        }
    }
    return false;
}
