/* SPDX-License-Identifier: GPL-3.0-or-later */
/* A notifier without sockets, on a fake clock and a fake store, for unit tests and fuzzing. Requests come from a
 * trusted peer on behalf of alice, who may do anything with 202555*. */
#pragma once

#include "sip/auth/auth.h"
#include "sip/notifier.h"
#include "sip/util/text.h"
#include "sip/util/timer.h"

#define RIG_LINE "2025550143"
#define RIG_MESSAGES 256
#define RIG_RECORDS 64

struct rig_message {
	struct text text;
	struct sip_flow flow;
	int64_t at; /* since the rig started */
};

struct rig {
	void *ctx;
	struct notifier_config config;
	struct auth_settings *settings;
	struct user *alice;
	struct notifier *notifier;
	struct sip_flow peer;
	int64_t started;
	unsigned int serial;

	/* The latest that were sent. */
	struct rig_message sent[RIG_MESSAGES];
	size_t sent_count, taken;
	/* The hooks' calls, such as "mark 2025550143;dispose 7 release;". */
	struct text calls;

	struct store store;
	bool has_store;
	bool disk_full;
	bool disk_stuck; /* nothing is committed while this is set */
	struct rig_record {
		enum store_kind kind;
		int64_t id;
		bool removed;
		struct text data;
		store_done_cb *done;
		void *priv;
	} disk[RIG_RECORDS], queue[RIG_RECORDS];
	size_t disk_count, queue_count;
};

extern struct rig rig;

/* Change rig.config between these two. */
void rig_init(void);
void rig_start(void);
void rig_stop(void);
/* As after kill -9: what was not committed is lost. */
void rig_crash(void);

/* Turns the loop until nothing is left to do, now or within this much time. */
void rig_run(void);
void rig_advance(int64_t duration);
/* In one step: what falls due meanwhile happens at its end. */
void rig_jump(int64_t duration);

/* Each also turns the loop. */
void rig_input(const char *text);
struct verdict rig_event(enum event_type type, const char *line, uint64_t hold);
/* `headers` are whole lines; `body` may be NULL. */
void rig_answer(const char *request, int status, const char *headers, const char *body);

struct rig_dialog {
	unsigned int id;
	unsigned int cseq;
	const char *package;
	const char *contact; /* host:port; NULL for the peer's own */
	char to[128];
	char last[4096];
};

/* `events` is the inside of the root element, or NULL for no body. An empty dialog becomes a new one. */
void rig_subscribe(struct rig_dialog *dialog, unsigned int expires, const char *events);

/* The next message that was sent, or NULL. */
const char *rig_take(void);
/* A header's value, or "". It lasts until the fourth call after this. */
const char *rig_header(const char *message, const char *name);
uint64_t rig_counter(const char *group, const char *name);

#define RIG_CALL(name, mode, line) \
	"<Event type='INDPs' name='" name "' mode='" mode "'><CalledPartyNumber>" line "</CalledPartyNumber></Event>"
#define RIG_MOBILITY(name, line) \
	"<Event type='userprof' name='" name "'><CalledPartyNumber>" line "</CalledPartyNumber></Event>"
#define RIG_PERSIST "<Persist xmlns='urn:spirits-gw:ext:1'/>"
