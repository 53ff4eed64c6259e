/* An SVR188 as a device. */
#ifndef SVR188_DRIVER_H
#define SVR188_DRIVER_H

#include "device/probe.h"
#include "map/blocks.h"
#include "report/views.h"
#include "unit.h"

/* The first address of each kind of register. A value takes two for each slot. */
enum { SVR188_VALUES = 1000, SVR188_STATUSES = 1200, SVR188_QUALITIES = 1300 };

#define SVR188_SLOTS_LOST                                                                          \
    "the stored slots were lost, so channels may have moved to other addresses. Those are not "    \
    "served until you have checked them with mpsuctl map, and acknowledged"

extern const struct device_driver svr188_driver;
extern const struct device_jobs svr188_jobs;
extern const struct device_channels svr188_channels;
extern const struct map_blocks svr188_blocks;
extern const struct report_views svr188_views;
extern const struct device_probe svr188_probe;

/* Takes the lock. For the caller to free. */
struct svr188_image *svr188_snapshot(struct device *device);

#endif
