/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "mapping/map/marks.h"

#include <talloc.h>

#include "mapping/log.h"
#include "mapping/map/build.h"
#include "mapping/map/map.h"
#include "tcap/counters.h"

#define AT_ONCE 64 /* marks being changed; the HLR has other work */
#define RESTORE_GRACE (5 * SECOND)
#define RETRY_DELAY MINUTE
#define RETRIES 60
#define WARNING_INTERVAL (10 * SECOND)

/* Switching on goes ASKING, SAVING, SWITCHING_ON. That we are about to do it is saved first, or a crash could leave an
 * M-CSI on that nobody knows to be ours. */
enum step {
	STEP_NONE,
	STEP_ASKING,
	STEP_SAVING,
	STEP_SWITCHING_ON,
	STEP_SWITCHING_OFF,
};

enum outcome {
	OUTCOME_AWAITED,
	OUTCOME_YES, /* to ASKING: it is on */
	OUTCOME_NO,
	OUTCOME_SILENCE,
};

struct mark {
	struct table_entry entry;
	struct llist_head queue; /* in one of the three lists, or in none if it is as it should be */
	struct hlr_marks *marks;
	struct hlr_mark_record record; /* id 0 while there is nothing saved */
	struct tcap_dialogue *dialogue;
	int64_t deadline;
	const char *why; /* of OUTCOME_NO */
	enum step step;
	enum outcome outcome;
	unsigned int retries;
	bool wanted;
	bool owes_result;
};

struct hlr_marks {
	struct mapper *mapper;
	struct hlr_marks_config config;
	struct hlr_marks_hooks hooks;
	struct table table;
	struct llist_head due;
	struct llist_head busy;
	struct llist_head resting; /* by deadline */
	unsigned int busy_count;
	int64_t last_id;
	int64_t now;
	int64_t quiet_until;
	struct rate_ctr_group *counters;
};

enum {
	CTR_ON,
	CTR_FOUND_ON,
	CTR_OFF,
	CTR_REFUSED,
	CTR_TIMEOUTS,
	CTR_LEFT_ON,
	CTR_FULL,
};

static const struct rate_ctr_desc counters[] = {
	[CTR_ON] = { "switched_on", "M-CSIs switched on" },
	[CTR_FOUND_ON] = { "found_on", "M-CSIs that were on already" },
	[CTR_OFF] = { "switched_off", "M-CSIs switched off again" },
	[CTR_REFUSED] = { "refused", "marks that could not be set" },
	[CTR_TIMEOUTS] = { "timeouts", "requests that the HLR did not answer" },
	[CTR_LEFT_ON] = { "dropped:left_on", "M-CSIs of ours that could not be switched off" },
	[CTR_FULL] = { "dropped:full", "marks refused at the table's limit" },
};

static const struct rate_ctr_group_desc counter_group = COUNTER_GROUP("hlr", "Marks in the HLR", counters);

static struct mark *mark_find(struct hlr_marks *marks, const struct number *number)
{
	struct mark *mark;

	table_for_each_possible(&marks->table, mark, entry, table_hash_text(number->text, 0))
		if (number_equal(&mark->record.number, number))
			return mark;
	return NULL;
}

static struct mark *mark_add(struct hlr_marks *marks, const struct hlr_mark_record *record)
{
	struct mark *mark = talloc(marks, struct mark);

	OSMO_ASSERT(mark);
	*mark = (struct mark){ .marks = marks, .record = *record };
	INIT_LLIST_HEAD(&mark->queue);
	table_add(&marks->table, &mark->entry, table_hash_text(record->number.text, 0), 0);
	return mark;
}

static void mark_save(struct mark *mark, void *waiter)
{
	struct hlr_marks *marks = mark->marks;

	if (!mark->record.id)
		mark->record.id = ++marks->last_id;
	marks->hooks.save(marks->hooks.priv, &mark->record, waiter);
}

static void mark_free(struct mark *mark)
{
	struct hlr_marks *marks = mark->marks;

	if (mark->record.id)
		marks->hooks.forget(marks->hooks.priv, mark->record.id);
	table_del(&marks->table, &mark->entry);
	llist_del(&mark->queue);
	talloc_free(mark);
}

static void mark_warn(struct mark *mark, unsigned int counter, const char *what)
{
	struct hlr_marks *marks = mark->marks;
	struct number masked;

	rate_ctr_inc2(marks->counters, counter);
	if (marks->now < marks->quiet_until)
		return;
	marks->quiet_until = marks->now + WARNING_INTERVAL;
	LOGP(DMAPPING, LOGL_NOTICE, "HLR: the M-CSI of %s %s: %s\n", number_mask(&masked, &mark->record.number), what,
	     mark->outcome == OUTCOME_SILENCE ? "no answer" : mark->why);
}

static enum map_csi_action step_action(enum step step)
{
	if (step == STEP_ASKING)
		return MAP_CSI_ASK;
	return step == STEP_SWITCHING_ON ? MAP_CSI_ON : MAP_CSI_OFF;
}

/* Returns NULL if the answer is the one hoped for. */
static const char *answer_fault(enum step step, const struct tcap_component *answer)
{
	enum map_csi_state state;

	if (!answer)
		return "the dialogue ended without an answer";
	if (answer->type == TCAP_ERROR)
		return operation_error_name(PROTOCOL_MAP, answer->code.value) ?: "an unknown error";
	if (answer->type != TCAP_RESULT)
		return "the operation was rejected";
	state = map_read_csi_result(step_action(step), answer->parameter);
	if (step == STEP_SWITCHING_OFF)
		return state == MAP_CSI_ACTIVE ? "it is still on" : NULL;
	return state == MAP_CSI_ACTIVE || (state == MAP_CSI_UNSAID && step != STEP_ASKING) ? NULL : "it is still off";
}

static void switching_on_ended(struct mark *mark);

static void on_answer(void *priv, const struct mapper_component *answer)
{
	struct mark *mark = priv;

	mark->dialogue = NULL;
	mark->why = answer_fault(mark->step, answer ? answer->tcap : NULL);
	mark->outcome = mark->why ? OUTCOME_NO : OUTCOME_YES;
	/* The very next message may be the first event, which a subscription that is still pending would miss. */
	if (mark->outcome == OUTCOME_YES && mark->step != STEP_SWITCHING_OFF)
		switching_on_ended(mark);
}

void hlr_mark_saved(void *waiter, bool saved)
{
	struct mark *mark = waiter;

	mark->why = "the state file cannot be written";
	mark->outcome = saved ? OUTCOME_YES : OUTCOME_NO;
}

static void mark_send(struct mark *mark)
{
	const struct hlr_marks_config *config = &mark->marks->config;
	const struct map_csi_request request = { step_action(mark->step), mark->record.number, config->scf };
	const struct tcap_oid context = MAP_CONTEXT(MAP_ANY_TIME_INFO_HANDLING, 3);
	const struct tcap_component invoke = map_build_csi_request(&request, 1);
	struct sccp_unitdata route = config->route;

	if (!invoke.parameter.len) {
		mark->why = "the number is no MSISDN";
		mark->outcome = OUTCOME_NO;
		return;
	}
	if (config->title_from_number)
		OSMO_STRLCPY_ARRAY(route.called.digits, request.msisdn.text + (request.msisdn.text[0] == '+'));
	mark->dialogue = tcap_dialogue_open(mapper_tcap(mark->marks->mapper), TCAP_ITU, &route, &context);
	mark->dialogue->user_protocol = PROTOCOL_MAP;
	*map_dialogue_get(mark->dialogue) = (struct map_dialogue){ .answered = on_answer, .priv = mark };
	tcap_dialogue_send(mark->dialogue, TCAP_BEGIN, &invoke, 1);
}

static void mark_drop_dialogue(struct mark *mark)
{
	map_dialogue_get(mark->dialogue)->answered = NULL;
	tcap_dialogue_close(mark->dialogue, TCAP_CLOSED_LOST);
	mark->dialogue = NULL;
}

static void step_begin(struct mark *mark, enum step step)
{
	struct hlr_marks *marks = mark->marks;

	marks->busy_count += mark->step == STEP_NONE;
	mark->step = step;
	mark->outcome = OUTCOME_AWAITED;
	mark->deadline = marks->now + marks->config.timeout;
	llist_move(&mark->queue, &marks->busy);
	if (step == STEP_SAVING) {
		mark->record.ours = true;
		mark_save(mark, mark);
	} else {
		mark_send(mark);
	}
}

static void mark_settle(struct mark *mark, struct llist_head *list)
{
	mark->marks->busy_count--;
	mark->step = STEP_NONE;
	llist_move_tail(&mark->queue, list);
}

static void mark_report(struct mark *mark, bool agreed)
{
	bool owed = mark->owes_result;

	mark->owes_result = false;
	mark->wanted &= agreed;
	if (owed)
		mark->marks->hooks.result(mark->marks->hooks.priv, &mark->record.number, agreed);
}

static void switching_on_ended(struct mark *mark)
{
	struct hlr_marks *marks = mark->marks;

	mark->record.on = mark->outcome == OUTCOME_YES;
	if (mark->record.on) {
		rate_ctr_inc2(marks->counters, mark->step == STEP_ASKING ? CTR_FOUND_ON : CTR_ON);
		mark_save(mark, NULL);
	} else {
		mark_warn(mark, CTR_REFUSED, "cannot be switched on");
	}
	/* After silence it may be on all the same, and is still ours to switch off. */
	if (mark->outcome == OUTCOME_NO)
		mark->record.ours = false;
	mark_settle(mark, &marks->due);
	mark_report(mark, mark->record.on);
}

static void switching_off_ended(struct mark *mark)
{
	struct hlr_marks *marks = mark->marks;
	bool gone =
		mark->outcome == OUTCOME_NO && mark->why == operation_error_name(PROTOCOL_MAP, MAP_UNKNOWN_SUBSCRIBER);

	if (mark->outcome == OUTCOME_YES || gone) {
		rate_ctr_inc2(marks->counters, CTR_OFF);
	} else if (++mark->retries < RETRIES) {
		mark->deadline = marks->now + RETRY_DELAY;
		mark_settle(mark, mark->wanted ? &marks->due : &marks->resting);
		return;
	} else {
		mark_warn(mark, CTR_LEFT_ON, "is left on");
	}
	mark->record.ours = false;
	mark_settle(mark, &marks->due);
}

static void step_ended(struct mark *mark)
{
	/* An HLR that will not say how an M-CSI stands may still change it. */
	if (mark->step == STEP_ASKING && mark->outcome == OUTCOME_NO && mark->wanted)
		step_begin(mark, STEP_SAVING);
	else if (mark->step == STEP_ASKING && mark->outcome == OUTCOME_NO)
		mark_settle(mark, &mark->marks->due);
	else if (mark->step == STEP_SAVING && mark->outcome == OUTCOME_YES)
		step_begin(mark, STEP_SWITCHING_ON);
	else if (mark->step == STEP_SWITCHING_OFF)
		switching_off_ended(mark);
	else
		switching_on_ended(mark);
}

/* Takes the first step from how the mark is to how it is wanted. */
static void mark_advance(struct mark *mark)
{
	struct hlr_mark_record *record = &mark->record;

	if (mark->wanted && record->on) {
		llist_del_init(&mark->queue);
		mark_report(mark, true);
	} else if (mark->wanted) {
		mark->retries = 0;
		step_begin(mark, mark->marks->config.interrogate && !record->ours ? STEP_ASKING : STEP_SAVING);
	} else if (record->ours) {
		if (record->on) {
			record->on = false;
			mark_save(mark, NULL);
		}
		step_begin(mark, STEP_SWITCHING_OFF);
	} else {
		mark_free(mark);
	}
}

static void busy_check(struct hlr_marks *marks)
{
	struct mark *mark, *next;

	llist_for_each_entry_safe(mark, next, &marks->busy, queue) {
		if (mark->dialogue && marks->now >= mark->deadline) {
			rate_ctr_inc2(marks->counters, CTR_TIMEOUTS);
			mark_drop_dialogue(mark);
			mark->outcome = OUTCOME_SILENCE;
		}
		if (mark->outcome != OUTCOME_AWAITED)
			step_ended(mark);
	}
}

bool hlr_marks_tick(struct hlr_marks *marks, int64_t now, bool link_up)
{
	struct asn1_mark arena = asn1_mark();
	struct mark *mark;

	marks->now = now;
	busy_check(marks);
	while ((mark = llist_first_entry_or_null(&marks->resting, struct mark, queue)) && now >= mark->deadline)
		llist_move_tail(&mark->queue, &marks->due);
	while ((mark = llist_first_entry_or_null(&marks->due, struct mark, queue)) &&
	       ((mark->wanted && mark->record.on) || (link_up && marks->busy_count < AT_ONCE)))
		mark_advance(mark);
	asn1_release(arena);
	return !llist_empty(&marks->busy) || !llist_empty(&marks->due) || !llist_empty(&marks->resting);
}

bool hlr_marks_want(struct hlr_marks *marks, const struct number *line, bool wanted)
{
	struct mark *mark = mark_find(marks, line);

	if (!mark && !wanted)
		return true;
	if (!mark && marks->table.count >= HLR_MARKS_LIMIT) {
		rate_ctr_inc2(marks->counters, CTR_FULL);
		return false;
	}
	if (!mark)
		mark = mark_add(marks, &(struct hlr_mark_record){ .number = *line });
	mark->wanted = mark->owes_result = wanted;
	if (mark->step != STEP_NONE)
		return true;
	/* One that is on needs no word from the HLR, so it need not queue behind those that do. */
	if (wanted && mark->record.on)
		llist_move(&mark->queue, &marks->due);
	else
		llist_move_tail(&mark->queue, &marks->due);
	return true;
}

void hlr_marks_restore(struct hlr_marks *marks, const struct hlr_mark_record *record, int64_t now)
{
	struct mark *mark = mark_add(marks, record);

	marks->last_id = OSMO_MAX(marks->last_id, record->id);
	mark->deadline = now + RESTORE_GRACE;
	llist_add_tail(&mark->queue, &marks->resting);
}

static int marks_destroy(struct hlr_marks *marks)
{
	struct mark *mark;

	llist_for_each_entry(mark, &marks->busy, queue)
		if (mark->dialogue)
			mark_drop_dialogue(mark);
	return 0;
}

struct hlr_marks *hlr_marks_create(void *ctx, struct mapper *mapper, const struct hlr_marks_config *config,
				   const struct hlr_marks_hooks *hooks)
{
	struct hlr_marks *marks = talloc(ctx, struct hlr_marks);

	OSMO_ASSERT(marks);
	*marks = (struct hlr_marks){ .mapper = mapper, .config = *config, .hooks = *hooks };
	marks->counters = counters_create(marks, &counter_group);
	table_init(&marks->table, marks, &(struct table_config){ .limit = SIZE_MAX }); /* a mark is never pushed out */
	INIT_LLIST_HEAD(&marks->due);
	INIT_LLIST_HEAD(&marks->busy);
	INIT_LLIST_HEAD(&marks->resting);
	talloc_set_destructor(marks, marks_destroy);
	return marks;
}
