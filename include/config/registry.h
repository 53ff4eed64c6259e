/* The kinds of device. Each NAME has a folder that defines NAME_kind, as in config/kind.h, and
 * NAME_driver, as in device/driver.h. Their devices are numbered in this order. */
#ifndef CONFIG_REGISTRY_H
#define CONFIG_REGISTRY_H

#define EACH_DEVICE_KIND(KIND) KIND(rack) KIND(svr188)

#endif
