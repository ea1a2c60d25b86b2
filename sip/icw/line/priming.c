/* SPDX-License-Identifier: GPL-3.0-or-later */
/* A line is primed for as long as a call lasts that it dialled with the activation prefix, or to an access number. */
#include "sip/icw/line/line.h"

#define E(name) EVENT_BIT(EVENT_##name)
#define DIALLING (E(OAA) | E(OCI) | E(OAI))
#define ENDING (E(OD) | E(OAB) | E(OCPB) | E(ONA) | E(ORSF))
#define PRIMED_MOST (86400 * SIP_SECOND) /* for a call whose end is never seen */

struct priming {
	struct line *line;
	uint64_t call;
	bool is_followed; /* the dialogue is ours, so it lasts as long as the call */
	struct sip_timer timer;
};

static void unprime(struct line *line)
{
	TALLOC_FREE(line->priming);
	line_changed(line);
}

static void on_timer(struct sip_timer *timer)
{
	unprime(container_of(timer, struct priming, timer)->line);
}

static int priming_destroy(struct priming *priming)
{
	sip_timer_stop(icw_stack(priming->line->icw), &priming->timer);
	return 0;
}

static void prime(struct line *line, const struct event *event)
{
	struct priming *priming = talloc(line, struct priming);

	OSMO_ASSERT(priming);
	*priming = (struct priming){ line, event->call, event->hold != 0, { .fire = on_timer } };
	sip_timer_start(icw_stack(line->icw), &priming->timer, PRIMED_MOST);
	talloc_set_destructor(priming, priming_destroy);
	talloc_free(line->priming);
	line->priming = priming;
	icw_count(line->icw, ICW_PRIMED);
	line_changed(line);
}

/* False unless the number is the activation prefix and more. */
static bool strip_prefix(const struct icw *icw, const struct number *dialled, struct number *rest)
{
	const char *prefix = icw_settings(icw)->activation_prefix.text;
	size_t len = strlen(prefix);

	if (!len || strncmp(dialled->text, prefix, len) != 0 || !dialled->text[len])
		return false;
	OSMO_STRLCPY_ARRAY(rest->text, dialled->text + len);
	return true;
}

static bool is_access_number(const struct icw *icw, const struct number *dialled)
{
	const struct icw_settings *settings = icw_settings(icw);
	struct number normal;

	if (!settings->access_number_count || !number_known(dialled))
		return false;
	icw_normalise(icw, &normal, dialled);
	for (size_t i = 0; i < settings->access_number_count; i++)
		if (icw_matches(icw, &settings->access_numbers[i], &normal))
			return true;
	return false;
}

void priming_event(struct icw *icw, const struct event *event, const struct number *number, struct verdict *verdict)
{
	struct line *line = line_find(icw, number);
	struct number rest;
	bool has_prefix;

	if (line && line->priming && line->priming->call == event->call) {
		if (event_in(event->type, ENDING))
			unprime(line);
		return;
	}
	if (!event_in(event->type, DIALLING))
		return;
	has_prefix = strip_prefix(icw, &event->dialled, &rest) || strip_prefix(icw, &event->called, &rest);
	if (has_prefix && verdict)
		verdict->disposition = (struct disposition){ .action = DISPOSITION_ROUTE, .number = rest };
	if (!has_prefix && !is_access_number(icw, &event->dialled) && !is_access_number(icw, &event->called))
		return;
	line = line_get(icw, number);
	if (line)
		prime(line, event);
}

void priming_call_end(struct line *line, uint64_t call)
{
	if (line->priming && line->priming->call == call && line->priming->is_followed)
		unprime(line);
}
