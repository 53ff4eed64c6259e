#include "assets.h"

#include <string.h>

#include "base/memory.h"

/* C11 has no #embed. The path is from the top of the tree, where make runs. */
#define EMBED(name, file)                                                                          \
    __asm__(".pushsection .rodata\n.global " #name "\n.hidden " #name "\n" #name ":\n"             \
            ".incbin \"src/monitor/web/" file "\"\n.byte 0\n.popsection");                         \
    extern const char(name)[]

EMBED(asset_page, "index.html");
EMBED(asset_style, "style.css");
EMBED(asset_icon, "icon.svg");
EMBED(asset_alarms, "alarms.js");
EMBED(asset_api, "api.js");
EMBED(asset_app, "app.js");
EMBED(asset_channels, "channels.js");
EMBED(asset_chart, "chart.js");
EMBED(asset_codes, "codes.js");
EMBED(asset_dom, "dom.js");
EMBED(asset_download, "download.js");
EMBED(asset_format, "format.js");
EMBED(asset_gestures, "gestures.js");
EMBED(asset_history, "history.js");
EMBED(asset_language, "language.js");
EMBED(asset_modules, "modules.js");
EMBED(asset_pane, "pane.js");
EMBED(asset_racks, "racks.js");
EMBED(asset_range, "range.js");
EMBED(asset_russian, "russian.js");
EMBED(asset_tables, "tables.js");
EMBED(asset_tags, "tags.js");
EMBED(asset_trend, "trend.js");
EMBED(asset_troubles, "troubles.js");

const struct asset *asset_find(const char *path)
{
    static const struct asset assets[] = {
        {"/", "text/html; charset=utf-8", asset_page},
        {"/style.css", "text/css; charset=utf-8", asset_style},
        {"/icon.svg", "image/svg+xml", asset_icon},
        {"/alarms.js", ASSET_SCRIPT, asset_alarms},
        {"/api.js", ASSET_SCRIPT, asset_api},
        {"/app.js", ASSET_SCRIPT, asset_app},
        {"/channels.js", ASSET_SCRIPT, asset_channels},
        {"/chart.js", ASSET_SCRIPT, asset_chart},
        {"/codes.js", ASSET_SCRIPT, asset_codes},
        {"/dom.js", ASSET_SCRIPT, asset_dom},
        {"/download.js", ASSET_SCRIPT, asset_download},
        {"/format.js", ASSET_SCRIPT, asset_format},
        {"/gestures.js", ASSET_SCRIPT, asset_gestures},
        {"/history.js", ASSET_SCRIPT, asset_history},
        {"/language.js", ASSET_SCRIPT, asset_language},
        {"/modules.js", ASSET_SCRIPT, asset_modules},
        {"/pane.js", ASSET_SCRIPT, asset_pane},
        {"/racks.js", ASSET_SCRIPT, asset_racks},
        {"/range.js", ASSET_SCRIPT, asset_range},
        {"/russian.js", ASSET_SCRIPT, asset_russian},
        {"/tables.js", ASSET_SCRIPT, asset_tables},
        {"/tags.js", ASSET_SCRIPT, asset_tags},
        {"/trend.js", ASSET_SCRIPT, asset_trend},
        {"/troubles.js", ASSET_SCRIPT, asset_troubles},
    };
    for (size_t i = 0; i < COUNT_OF(assets); i++) {
        if (strcmp(path, assets[i].path) == 0) {
            return &assets[i];
        }
    }
    return NULL;
}
