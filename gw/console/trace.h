/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Follows one line for the console, from each SS7 message that bears on it to its NOTIFY, or to where it stops.
 * `trace` is NULL while nobody is tracing, and then these do nothing. */
#pragma once

#include "mapping/operation.h"

struct trace;
struct vty;

/* Ends the trace if it is this console's. */
void trace_console_closed(struct trace *trace, const struct vty *vty);

/* Around the mapping of each message. */
void trace_begin(struct trace *trace, const struct sccp_unitdata *unitdata);
void trace_end(struct trace *trace);

/* From the mapper's hooks. */
void trace_message(struct trace *trace, const struct mapper_msg *msg);
void trace_event(struct trace *trace, const struct event *event);
void trace_problem(struct trace *trace, const char *why);
void trace_answer(struct trace *trace, const struct sccp_unitdata *unitdata);
