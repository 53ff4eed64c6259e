#include "channels.h"

// clang-format off
#define SETTINGS                                                                                   \
    {"SLOT", "slot", SHEET_NUMBER}, {"DIRECTION", "output", SHEET_DIRECTION},                      \
    {"PERIOD", "period_ms", SHEET_DURATION}, {"MIN", "min", SHEET_NUMBER},                         \
    {"MAX", "max", SHEET_NUMBER}, {"OWN STATUS", "own_status_text", SHEET_TEXT}
// clang-format on

const struct sheet_column ctl_channel_columns[] = {
    {"CHANNEL", "name", SHEET_TEXT},         SETTINGS,
    {"QUALITY", "quality_text", SHEET_TEXT}, {"AGE", "age_ms", SHEET_DURATION},
    {"ERRORS", "errors", SHEET_NUMBER},      {0},
};

const struct sheet_column ctl_channel_value_columns[] = {
    {"NAME", "name", SHEET_TEXT},
    {"VALUE", NULL, SHEET_VALUE},
    {"QUALITY", NULL, SHEET_QUALITY},
    {"AGE", "age_ms", SHEET_DURATION},
    {"REFERENCE", "reference", SHEET_TEXT},
    SETTINGS,
    {0},
};
