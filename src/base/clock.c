#include "base/clock.h"

static usec_t read_clock(clockid_t clock)
{
    struct timespec time;
    clock_gettime(clock, &time);
    return (usec_t)time.tv_sec * SECOND + time.tv_nsec / 1000;
}

usec_t clock_now(void)
{
    return read_clock(CLOCK_MONOTONIC);
}

usec_t clock_utc(void)
{
    return read_clock(CLOCK_REALTIME);
}

usec_t clock_uptime(void)
{
    return read_clock(CLOCK_BOOTTIME);
}

void clock_sleep_until(usec_t time)
{
    const struct timespec until = clock_timespec(time);
    clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &until, NULL);
}

struct timespec clock_timespec(usec_t time)
{
    time = usec_max(time, 0);
    return (struct timespec){(time_t)(time / SECOND), (long)(time % SECOND * 1000)};
}

struct timeval clock_timeval(usec_t time)
{
    time = usec_max(time, 0);
    return (struct timeval){(time_t)(time / SECOND), (suseconds_t)(time % SECOND)};
}
