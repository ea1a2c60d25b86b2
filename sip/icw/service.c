/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Call waiting as a service of the notifier: which events are put to a line's owner. */
#include <osmocom/core/stats.h>

#include "sip/icw/call/call.h"
#include "sip/icw/registrar/binding.h"
#include "sip/log.h"

static const struct rate_ctr_desc counters[] = {
	[ICW_CALLS] = { "calls", "Calls that call waiting took up" },
	[ICW_PRIMED] = { "primed", "Calls that primed their line" },
	[ICW_TIMEOUTS] = { "timeouts", "Calls that nobody decided in time" },
	[ICW_VOIP_DECLINED] = { "voip_declined", "Answers by VoIP that had no media-gateway port, or no audio" },
	[ICW_DROPPED_CHOICE] = { "dropped:choice", "Redirections and stored choices that were not allowed" },
	[ICW_DROPPED_CALL] = { "dropped:calls_full", "Calls continued unasked, at a limit or under overload" },
	[ICW_DROPPED_LINE] = { "dropped:lines_full", "Lines turned away at the table's limit" },
	[ICW_DROPPED_LOG] = { "dropped:log_full", "Log entries removed early, at the limit for all lines" },
	[ICW_DROPPED_RECORD] = { "dropped:record", "Stored records that could not be read" },
	[ICW_OUTCOME + TREATMENT_CONTINUE] = { "outcome:continue", "Calls left to the network" },
	[ICW_OUTCOME + TREATMENT_REJECT] = { "outcome:reject", "Calls released as busy" },
	[ICW_OUTCOME + TREATMENT_ANSWER] = { "outcome:answer", "Calls connected to the line itself" },
	[ICW_OUTCOME + TREATMENT_VOICEMAIL] = { "outcome:voicemail", "Calls sent to voice mail" },
	[ICW_OUTCOME + TREATMENT_FORWARD] = { "outcome:forward", "Calls sent to another number" },
	[ICW_OUTCOME + TREATMENT_ANNOUNCEMENT] = { "outcome:announcement", "Calls sent to an announcement" },
	[ICW_OUTCOME + TREATMENT_VOIP] = { "outcome:voip", "Calls connected to a media gateway" },
	[ICW_OUTCOME + TREATMENT_MISSED] = { "outcome:missed", "Calls whose caller or switch stopped waiting" },
	[ICW_OUTCOME + TREATMENT_UNREACHABLE] = { "outcome:unreachable", "Calls for which nobody could be asked" },
};

static const struct rate_ctr_group_desc counter_group = {
	.group_name_prefix = "icw",
	.group_description = "Call waiting",
	.class_id = OSMO_STATS_CLASS_GLOBAL,
	.num_ctr = ARRAY_SIZE(counters),
	.ctr_desc = counters,
};

static const struct osmo_stat_item_desc gauges[] = {
	[ICW_REGISTRATIONS] = { "registrations", "Contacts that are registered", OSMO_STAT_ITEM_NO_UNIT, 1, 0 },
	[ICW_PAGES] = { "pages", "Open web pages, once for each of their lines", OSMO_STAT_ITEM_NO_UNIT, 1, 0 },
	[ICW_WAITING] = { "waiting_calls", "Calls that are held for call waiting", OSMO_STAT_ITEM_NO_UNIT, 1, 0 },
	[ICW_PORTS_IN_USE] = { "ports_in_use", "Media-gateway ports offered or in use", OSMO_STAT_ITEM_NO_UNIT, 1, 0 },
};

static const struct osmo_stat_item_group_desc gauge_group = {
	.group_name_prefix = "icw",
	.group_description = "Call waiting",
	.class_id = OSMO_STATS_CLASS_GLOBAL,
	.num_items = ARRAY_SIZE(gauges),
	.item_desc = gauges,
};

static const struct icw_settings default_settings = {
	.answer_timeout = ICW_DEFAULT_ANSWER_TIMEOUT,
	.connect_delay_ms = ICW_DEFAULT_CONNECT_DELAY_MS,
	.voip_timeout = ICW_DEFAULT_VOIP_TIMEOUT,
	.max_waiting = ICW_DEFAULT_MAX_WAITING,
	.log_days = ICW_DEFAULT_LOG_DAYS,
	.log_calls = ICW_DEFAULT_LOG_CALLS,
};

struct icw *icw_of(const struct notifier *notifier)
{
	return notifier_service(notifier, &icw_service);
}

const struct icw_settings *icw_settings(const struct icw *icw)
{
	return notifier_config(icw->notifier)->icw ?: &default_settings;
}

const char *icw_realm(const struct icw *icw)
{
	return auth_settings(notifier_config(icw->notifier)->auth)->realm;
}

void icw_normalise(const struct icw *icw, struct number *normal, const struct number *number)
{
	number_normalise(normal, number, &notifier_config(icw->notifier)->numbering);
}

bool icw_matches(const struct icw *icw, const struct icw_pattern *pattern, const struct number *normal)
{
	struct number wanted;

	icw_normalise(icw, &wanted, &pattern->number);
	return pattern->is_prefix ? osmo_str_startswith(normal->text, wanted.text) : number_equal(normal, &wanted);
}

const struct user *icw_controller(const struct icw *icw, const char *name, const struct number *line)
{
	const struct user *user = name ? auth_user(notifier_config(icw->notifier)->auth, name) : NULL;

	return user && (user_rights(user, line, false) & RIGHT_CONTROL) ? user : NULL;
}

void icw_store(const struct icw *icw, enum store_kind kind, int64_t id, const struct text *record)
{
	struct store *store = notifier_store(icw->notifier);

	if (store)
		store->put(store, &(struct store_record){ kind, id, record->data, record->len }, NULL, NULL);
}

void icw_unstore(const struct icw *icw, enum store_kind kind, int64_t id)
{
	struct store *store = notifier_store(icw->notifier);

	if (store)
		store->remove(store, kind, id, NULL, NULL);
}

void icw_load(struct icw *icw, enum store_kind kind, store_load_cb *each)
{
	struct store *store = notifier_store(icw->notifier);
	int rc = store ? store->load(store, kind, each, icw) : 0;

	if (rc < 0)
		LOGP(DSIP, LOGL_ERROR, "cannot read the stored records of call waiting: %s\n", strerror(-rc));
}

/* The events at which an online line's owner is asked. */
static event_set asking_events(const struct icw *icw)
{
	return EVENT_BIT(EVENT_TB) | (icw_settings(icw)->at_attempt ? EVENT_BIT(EVENT_TAA) : 0);
}

static const struct icw_trigger *trigger_find(const struct icw *icw, enum event_type type, const struct number *line)
{
	const struct icw_settings *settings = icw_settings(icw);

	for (size_t i = 0; i < settings->trigger_count; i++)
		if (settings->triggers[i].event == type && icw_matches(icw, &settings->triggers[i].lines, line))
			return &settings->triggers[i];
	return NULL;
}

/* False if there is nobody to ask about this event. */
static bool offer(struct icw *icw, const struct event *event, const struct number *number, struct verdict *verdict)
{
	const struct icw_trigger *trigger = trigger_find(icw, event->type, number);
	struct line *line = line_find(icw, number);
	bool ask_owner = line && event_in(event->type, asking_events(icw)) && event->cause != CAUSE_UNREACHABLE;

	if (ask_owner) {
		/* After a change of rights, on_reconfigure() may not have come to this line yet. */
		bindings_recheck(line);
		ask_owner = line_is_online(line);
	}
	if (!ask_owner && !trigger)
		return false;
	line = line_get(icw, number);
	if (line)
		call_offer(line, event, ask_owner, trigger, verdict);
	return true;
}

bool icw_offer(struct icw *icw, const struct event *event, struct verdict *verdict)
{
	struct number line;

	icw_normalise(icw, &line, &event->line);
	return offer(icw, event, &line, verdict);
}

static void on_event(void *state, const struct event *event, const struct number *number, struct verdict *verdict)
{
	struct icw *icw = state;

	if (event_in(event->type,
		     EVENT_BIT(EVENT_OD) | EVENT_BIT(EVENT_TD) | EVENT_BIT(EVENT_OAB) | EVENT_BIT(EVENT_TAB)))
		calls_disconnect(line_find(icw, number), event->call);
	if (event_in(event->type, EVENTS_ORIGINATING))
		priming_event(icw, event, number, event->hold && verdict_is_open(verdict) ? verdict : NULL);
	if (event->hold && verdict_is_open(verdict))
		offer(icw, event, number, verdict);
}

static void on_call_end(void *state, const struct call_end *end, const struct number *number)
{
	struct line *line = line_find(state, number);

	calls_disconnect(line, end->call);
	if (line)
		priming_call_end(line, end->call);
}

static void on_wants(void *state, const struct number *number, struct event_wants *wants)
{
	const struct line *line = line_find(state, number);

	if (!line)
		return;
	if (line_is_online(line))
		wants->request |= asking_events(state);
	if (line_is_primed(line))
		wants->notify |= EVENT_BIT(EVENT_OD);
	wants->notify |= calls_wants(line);
}

static void recheck_line(struct lookup_entry *entry, __attribute__((unused)) void *priv)
{
	struct line *line = container_of(entry, struct line, entry);

	bindings_recheck(line);
	log_trim_line(line);
	line_changed(line);
}

static void on_reconfigure(void *state)
{
	struct icw *icw = state;

	lookup_walk_paced(&icw->lines, recheck_line, NULL, notifier_config(icw->notifier)->pause);
	log_expire(icw);
}

static int icw_destroy(struct icw *icw)
{
	talloc_free_children(icw);
	sip_timer_stop(icw_stack(icw), &icw->log_timer);
	lookup_free(&icw->lines);
	lookup_free(&icw->held_calls);
	lookup_free(&icw->taken_ports);
	lookup_free(&icw->recent);
	rate_ctr_group_free(icw->counters);
	osmo_stat_item_group_free(icw->gauges);
	return 0;
}

static void *icw_create(struct notifier *notifier)
{
	struct icw *icw = talloc_zero(notifier, struct icw);

	OSMO_ASSERT(icw);
	icw->notifier = notifier;
	/* Not our own children, since those count as they go. */
	icw->counters = rate_ctr_group_alloc(notifier, &counter_group, 0);
	icw->gauges = osmo_stat_item_group_alloc(notifier, &gauge_group, 0);
	log_restore(icw);
	preferences_restore(icw);
	bindings_restore(icw);
	talloc_set_destructor(icw, icw_destroy);
	return icw;
}

const struct service icw_service = {
	.create = icw_create,
	.reconfigure = on_reconfigure,
	.methods = (const struct service_method[]){ { "REGISTER", register_handle }, { 0 } },
	.supported = (const char *const[]){ "path", NULL },
	.event = on_event,
	.call_end = on_call_end,
	.wants = on_wants,
};
