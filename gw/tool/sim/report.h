/* SPDX-License-Identifier: GPL-3.0-or-later */
/* What the simulator prints: what it sent, what it was instructed, and at the end the answer times. */
#pragma once

#include <stdio.h>

#include "gw/tool/sim/scene.h"
#include "mapping/disposition.h"

enum instruction_kind {
	INSTRUCTION_ARM,
	INSTRUCTION_RESET_TIMER,
	INSTRUCTION_ACTIVITY_TEST,
	INSTRUCTION_OTHER,
	/* These answer a request. */
	INSTRUCTION_CONTINUE,
	INSTRUCTION_RELEASE,
	INSTRUCTION_ROUTE,
	INSTRUCTION_RESULT,
	/* These end the wait for an answer, and all but the first count as its failure. */
	OUTCOME_ABANDONED,
	OUTCOME_ERROR,
	OUTCOME_REJECT,
	OUTCOME_ABORT,
	OUTCOME_END,
	OUTCOME_UNDELIVERED,
	OUTCOME_TIMEOUT,
};

/* Zero or empty is not given. */
struct instruction {
	enum instruction_kind kind;
	struct event_wants armed;
	event_set disarmed;
	struct number number;
	uint8_t cause;
	uint32_t seconds;
	int32_t code; /* of an operation, an error or a problem */
	const char *calling_name;
};

static inline bool instruction_answers(enum instruction_kind kind)
{
	return kind >= INSTRUCTION_CONTINUE;
}

struct instruction instruction_of(const struct disposition *disposition);

struct report;

/* Without `each_message`, it prints the summary alone. Free it with talloc. */
struct report *report_create(void *ctx, bool json, bool each_message);
void report_start(struct report *report, int64_t now);

void report_signal(struct report *report, const struct scene *scene, int64_t now);
/* `asked` is the time of the request that this answers, or NULL. */
void report_instruction(struct report *report, const struct scene *scene, const struct instruction *instruction,
			const int64_t *asked);
void report_hlr(struct report *report, const char *request, const struct number *line, const char *answer);
void report_undecodable(struct report *report, const char *why);

void report_summary(const struct report *report, uint64_t calls);
/* The requests that got no proper answer, and the messages that could not be read. */
uint64_t report_failures(const struct report *report);
uint64_t report_events(const struct report *report);
