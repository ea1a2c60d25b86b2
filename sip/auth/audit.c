/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "sip/auth/audit.h"

#include <ctype.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <string.h>

#include <jansson.h>
#include <talloc.h>

#include <osmocom/core/rate_ctr.h>
#include <osmocom/core/stats.h>
#include <osmocom/core/utils.h>

#include "mapping/event.h"
#include "sip/auth/journal.h"
#include "sip/log.h"

#define LOG_PERIOD_US 10000000
#define LOG_LINES 50 /* in a period */
#define LOG_TEXT_SIZE 200
#define OUTSIDE_TEXT_MAX 256
#define LONGEST_CLEAR_RUN 4 /* of digits, in the ordinary log */

enum {
	CTR_RECORDS,
	CTR_DROPPED
};

static const struct rate_ctr_desc counter_table[] = {
	[CTR_RECORDS] = { "records", "Records made for the audit file" },
	[CTR_DROPPED] = { "dropped:disk", "Records that the disk refused, or was too slow for" },
};

static const struct rate_ctr_group_desc counter_group = {
	"audit", "The audit log", OSMO_STATS_CLASS_GLOBAL, ARRAY_SIZE(counter_table), counter_table,
};

struct audit {
	struct journal *journal;
	struct rate_ctr_group *counters;
	int64_t period_end;
	unsigned int lines_left;
	int64_t next_complaint;
};

static int audit_destroy(struct audit *audit)
{
	rate_ctr_group_free(audit->counters);
	return 0;
}

struct audit *audit_alloc(void *ctx)
{
	struct audit *audit = talloc_zero(ctx, struct audit);

	OSMO_ASSERT(audit);
	audit->counters = rate_ctr_group_alloc(audit, &counter_group, 0);
	talloc_set_destructor(audit, audit_destroy);
	return audit;
}

int audit_open(struct audit *audit, const char *path)
{
	int fd;

	if (!path) {
		TALLOC_FREE(audit->journal);
		return 0;
	}
	/* A pipe without a reader is an error, not a wait. */
	fd = open(path, O_WRONLY | O_APPEND | O_CREAT | O_CLOEXEC | O_NONBLOCK, 0600);
	if (fd < 0)
		return -errno;
	fcntl(fd, F_SETFL, O_APPEND);
	if (audit->journal)
		journal_switch(audit->journal, fd);
	else
		audit->journal = journal_alloc(audit, fd);
	return audit->journal ? 0 : -errno;
}

static bool log_has_room(const struct audit *audit, int64_t now)
{
	return (audit->lines_left || now >= audit->period_end) && log_check_level(DAUDIT, LOGL_NOTICE);
}

bool audit_wanted(const struct audit *audit, int64_t now)
{
	return audit->journal || log_has_room(audit, now);
}

/* What is not UTF-8 is written with C's escapes. */
static void set_text(json_t *object, const char *key, const char *text, size_t max)
{
	char escaped[4 * OUTSIDE_TEXT_MAX + 1];
	json_t *value;

	if (!text)
		return;
	value = json_stringn(text, strnlen(text, max));
	if (!value) {
		osmo_escape_cstr_buf(escaped, sizeof(escaped), text, strnlen(text, OUTSIDE_TEXT_MAX));
		value = json_string(escaped);
	}
	json_object_set_new_nocheck(object, key, value);
}

static char *record_json(const struct audit_record *record, const char *peer)
{
	const sip_t *sip = record->request;
	char time_text[EVENT_TIME_SIZE];
	json_t *object = json_object();
	struct timespec time;
	char *line;

	clock_gettime(CLOCK_REALTIME, &time);
	time.tv_nsec -= time.tv_nsec % 1000;
	set_text(object, "time", event_time_format(time_text, &time), EVENT_TIME_SIZE);
	set_text(object, "action", record->action, OUTSIDE_TEXT_MAX);
	set_text(object, "user", record->user, OUTSIDE_TEXT_MAX);
	set_text(object, "peer", peer, SIP_ADDRESS_SIZE);
	if (sip) {
		set_text(object, "method", sip->sip_request ? sip->sip_request->rq_method_name : NULL,
			 OUTSIDE_TEXT_MAX);
		set_text(object, "call_id", sip->sip_call_id ? sip->sip_call_id->i_id : NULL, OUTSIDE_TEXT_MAX);
		set_text(object, "package", sip->sip_event ? sip->sip_event->o_type : NULL, OUTSIDE_TEXT_MAX);
	}
	set_text(object, "what", record->what, INT_MAX);
	if (record->status)
		json_object_set_new_nocheck(object, "status", json_integer(record->status));
	set_text(object, "reason", record->reason, OUTSIDE_TEXT_MAX);
	line = json_dumps(object, JSON_COMPACT);
	json_decref(object);
	return line;
}

static void file_write(struct audit *audit, const struct audit_record *record, const char *peer, int64_t now)
{
	char *line = record_json(record, peer);
	int error;
	size_t lost = journal_take_losses(audit->journal, &error);

	if (!line || !journal_append(audit->journal, line, strlen(line))) {
		lost++;
		error = ENOBUFS;
	}
	free(line);
	rate_ctr_inc2(audit->counters, CTR_RECORDS);
	rate_ctr_add(rate_ctr_group_get_ctr(audit->counters, CTR_DROPPED), lost);
	if (lost && now >= audit->next_complaint) {
		LOGP(DAUDIT, LOGL_ERROR, "the audit log is losing records: %s\n", strerror(error));
		audit->next_complaint = now + LOG_PERIOD_US;
	}
}

/* The end of a run of digits that may have separators within it, and how many digits it has. */
static char *digit_run(char *text, size_t *digits)
{
	for (*digits = 0; *text; text++) {
		if (isdigit((unsigned char)*text))
			(*digits)++;
		else if (!*digits || !strchr(" .-()", *text))
			break;
	}
	return text;
}

/* Escapes the text, and hides what may be a telephone number: user names and reasons hold them too. */
static const char *log_text(char buf[LOG_TEXT_SIZE], const char *text)
{
	osmo_escape_cstr_buf(buf, LOG_TEXT_SIZE, text ?: "", -1);
	for (char *at = buf; *at;) {
		size_t digits, hidden;
		char *end = digit_run(at, &digits);

		hidden = digits > LONGEST_CLEAR_RUN ? digits - OSMO_MIN(digits / 2, 3) : 0;
		for (; hidden; at++) {
			if (isdigit((unsigned char)*at)) {
				*at = 'x';
				hidden--;
			}
		}
		at = digits ? end : at + 1;
	}
	return buf;
}

static void log_write(struct audit *audit, const struct audit_record *record, const char *peer, int64_t now)
{
	char user[LOG_TEXT_SIZE], what[LOG_TEXT_SIZE], reason[LOG_TEXT_SIZE], status[16] = "";

	if (now >= audit->period_end) {
		audit->period_end = now + LOG_PERIOD_US;
		audit->lines_left = LOG_LINES;
	}
	if (record->status)
		snprintf(status, sizeof(status), " (%d)", record->status);
	LOGP(DAUDIT, LOGL_NOTICE, "%s: user \"%s\"%s%s%s%s%s%s%s\n", record->action, log_text(user, record->user),
	     peer ? " at " : "", peer ?: "", record->what ? ": " : "", log_text(what, record->what),
	     record->reason ? ": " : "", log_text(reason, record->reason), status);
	if (!--audit->lines_left)
		LOGP(DAUDIT, LOGL_NOTICE,
		     "no more records are shown here for some seconds; `audit-log FILE` keeps them all\n");
}

void audit_write(struct audit *audit, const struct audit_record *record, int64_t now)
{
	char buf[SIP_ADDRESS_SIZE];
	const char *peer;

	if (!audit_wanted(audit, now))
		return;
	peer = record->peer ? sip_address_format(buf, record->peer) : NULL;
	if (audit->journal)
		file_write(audit, record, peer, now);
	if (log_has_room(audit, now))
		log_write(audit, record, peer, now);
}
