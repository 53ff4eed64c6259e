/* The routes that are answered from the recorder's file. */
#ifndef MONITOR_RECORDED_H
#define MONITOR_RECORDED_H

#include "call.h"

void recorded_serve_history(struct call *call);
void recorded_serve_events(struct call *call);
void recorded_serve_trend(struct call *call);
void recorded_serve_chart(struct call *call);
void recorded_serve_table(struct call *call);
void recorded_serve_collected(struct call *call);

#endif
