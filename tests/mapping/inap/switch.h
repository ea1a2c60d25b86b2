/* SPDX-License-Identifier: GPL-3.0-or-later */
/* A switch and a listener around a mapper, on a fake clock. Whatever the mapper does is noted as text, such as
 * "TAA 2025550143; continue: arm TA/2:N, go;", where "go" is the Continue operation. */
#pragma once

#include "mapping/inap/instruction.h"
#include "mapping/mapper.h"

#define CALLER "3035550133"
#define CALLED "2025550143"
#define E(name) EVENT_BIT(EVENT_##name)

extern struct bench {
	struct mapper *mapper;
	int64_t now;
	char happened[1024];

	/* The listener. */
	struct event_wants wants;
	bool fires_once;
	struct verdict verdict; /* for the events in wants.request */
	struct event event;	/* the latest */
	uint64_t hold;		/* the latest that was held */
	unsigned int call_ends;

	/* The switch's one call. */
	const struct inap_dialect *dialect;
	struct tcap_oid context;
	struct inap_parties parties;
	struct tcap_tid own_tid;
	struct tcap_tid scf_tid;
	int16_t last_id;
	struct tcap_component received[8]; /* the SCF's latest message, without parameters */
	bool malformed;			   /* what the switch sends from here on is not meant to decode */
} bench;

#define assert_happened(text)                              \
	do {                                               \
		assert_string_equal(bench.happened, text); \
		bench.happened[0] = '\0';                  \
	} while (0)

int bench_set_up_monitor(void **state);
int bench_set_up_scf(void **state);
int bench_tear_down(void **state);
/* Every sound message of the tests goes into this file too, for a second opinion. */
void bench_record(const char *path);
int bench_stop_recording(void);

void bench_wait(int64_t duration);
void bench_want(event_set notify, event_set request);
void bench_assert_no_state(void);

/* From CALLER to CALLED. Forgets what happened before. */
void switch_new_call(enum inap_dialect_id dialect);
void switch_send(enum tcap_msg_type type, const struct tcap_component *components, size_t n_components);
void switch_invoke(enum tcap_msg_type type, struct inap_invoke invoke);
void switch_invoke_hex(enum tcap_msg_type type, int32_t operation, const char *argument);
/* The call's parties are filled in. */
void switch_report(enum tcap_msg_type type, struct inap_report report);
void switch_trigger(enum inap_dialect_id dialect, enum event_type event);
void switch_request(enum event_type event);
void switch_notify(enum event_type event);
/* What another SCF says, where we only monitor. */
void scp_invoke(enum tcap_msg_type type, struct inap_invoke invoke);

struct asn1_bytes from_hex(const char *hex);
