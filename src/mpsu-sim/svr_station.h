/* An SVR188 as its line sees it: frames come in, wait their turn, and are answered in order. */
#ifndef SIM_SVR_STATION_H
#define SIM_SVR_STATION_H

#include "svr_faults.h"
#include "svr_requests.h"

enum { SVR_LONGEST_LINE = 63, SVR_MOST_WAITING = 64, SVR_MOST_NAMES_COUNTED = 256 };

struct svr_request {
    char text[SVR_LONGEST_LINE + 1]; /* the command and its arguments */
    usec_t heard_at;
    struct svr_fault fault;
};

/* Of the requests that were addressed to the unit, whatever became of them. */
struct svr_tally {
    uint64_t all;
    uint64_t by_command[UINT8_MAX + 1];
    size_t name_count;
    struct {
        struct svr_name name;
        uint64_t reads;
    } by_name[SVR_MOST_NAMES_COUNTED];
};

struct svr_station {
    uint8_t address;
    bool has_checksum;
    bool has_lower_case;
    bool is_off;
    usec_t latency;
    struct svr_unit unit;
    struct svr_session session;
    struct svr_tally tally;

    size_t waiting_count;
    struct svr_request waiting[SVR_MOST_WAITING];
    bool is_stalled;
    bool is_replying;
    struct frame reply; /* empty if it is to be lost */
    usec_t busy_until;  /* the end of a stall, or when the reply is ready or was sent */
};

/* Of a line that begins with $ and lacks its CR. 0 if it has none. */
uint8_t svr_line_address(const uint8_t *line, size_t size);
/* Counts and queues a line with its address. Returns the fault that strikes it. */
enum svr_fault_kind svr_station_hear(struct svr_station *station, struct svr_faults *faults,
                                     const uint8_t *line, size_t size, usec_t at);
void svr_station_catch_up(struct svr_station *station);
/* Catches up, and takes up the next request if the unit is free. */
void svr_station_work(struct svr_station *station, usec_t delay, usec_t now);
void svr_station_power(struct svr_station *station, bool is_on);
/* How often G has asked for the value of that name. */
uint64_t svr_station_reads(const struct svr_station *station, const char *name);

#endif
