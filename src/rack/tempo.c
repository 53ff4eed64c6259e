#include "tempo.h"

#include <math.h>

enum { SPEED_UP = 2, PULSES_MISSED_WHEN_STOPPED = 4 };

void tempo_note(struct tempo *tempo, uint16_t step, usec_t read_at)
{
    float since_move = (float)usec_max(read_at - tempo->moved_at, 1);
    if (tempo->read_at == 0) {
        tempo->moved_at = read_at;
    } else if (step > 0) {
        tempo->earlier_rate = tempo->rate;
        tempo->rate = (float)step / since_move;
        tempo->fastest = fmaxf(tempo->fastest, fminf(tempo->rate, tempo->earlier_rate));
        tempo->moved_at = read_at;
    } else if (tempo->rate * since_move > PULSES_MISSED_WHEN_STOPPED) {
        tempo->rate = 0;
    }
    tempo->read_at = read_at;
}

static uint16_t step_at(const struct tempo *tempo, float rate, usec_t now)
{
    float pulses = SPEED_UP * rate * (float)(now - tempo->read_at);
    return rate > 0 ? (uint16_t)fminf(pulses + 1, INT16_MAX) : 0;
}

/* By the slower of two moves, since a single jump is no rate. */
uint16_t tempo_allowance(const struct tempo *tempo, usec_t now)
{
    return step_at(tempo, fminf(tempo->rate, tempo->earlier_rate), now);
}

uint16_t tempo_utmost(const struct tempo *tempo, usec_t now)
{
    return step_at(tempo, tempo->fastest, now);
}

bool tempo_stands(const struct tempo *tempo)
{
    return tempo->rate <= 0;
}
