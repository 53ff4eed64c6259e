/* The page's files, built into the daemon from src/monitor/web. */
#ifndef MONITOR_ASSETS_H
#define MONITOR_ASSETS_H

#define ASSET_SCRIPT "text/javascript; charset=utf-8"

struct asset {
    const char *path;
    const char *content_type;
    const char *text;
};

/* NULL if there is none. */
const struct asset *asset_find(const char *path);

#endif
