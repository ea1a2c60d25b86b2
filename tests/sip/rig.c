/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "tests/sip/rig.h"

#include <inttypes.h>
#include <stdio.h>

#include <osmocom/core/rate_ctr.h>
#include <osmocom/core/talloc.h>
#include <osmocom/core/timer.h>
#include <osmocom/core/utils.h>

#include "sip/service.h"
#include "sip/spirits/body.h"

#define TICK (10 * SIP_MSEC)

struct rig rig;

#ifdef WITH_LIBFUZZER
const char *__asan_default_options(void); /* NOLINT(bugprone-reserved-identifier) */

/* Still many inputs' worth of freed memory. With ASan's usual 256 MB, each new rig lands on pages not yet mapped. */
const char *__asan_default_options(void) /* NOLINT(bugprone-reserved-identifier) */
{
	return "quarantine_size_mb=16:allocator_release_to_os_interval_ms=-1";
}
#endif

static void on_wire(const struct sip_flow *flow, const char *data, size_t len)
{
	struct rig_message *message = &rig.sent[rig.sent_count++ % RIG_MESSAGES];

	text_truncate(&message->text, 0);
	text_add_bytes(&message->text, data, len);
	message->flow = *flow;
	message->at = monotonic_now() - rig.started;
}

static void on_dispose(void *priv, uint64_t hold, const struct disposition *disposition)
{
	text_printf(priv, "dispose %" PRIu64 " %s%s;", hold, disposition_action_name(disposition->action),
		    disposition->number.text);
}

static void on_mark(void *priv, const struct number *line)
{
	text_join(priv, "mark ", line->text, ";");
}

static void on_unmark(void *priv, const struct number *line)
{
	text_join(priv, "unmark ", line->text, ";");
}

static void on_wants_changed(void *priv, const struct number *line, bool is_prefix)
{
	text_join(priv, "rearm ", line->text, is_prefix ? "*;" : ";");
}

static void commit_one(void)
{
	struct rig_record change = rig.queue[0];
	bool ok = !rig.disk_full && rig.disk_count < RIG_RECORDS;
	size_t i = 0;

	memmove(rig.queue, rig.queue + 1, --rig.queue_count * sizeof(change));
	while (i < rig.disk_count && (rig.disk[i].kind != change.kind || rig.disk[i].id != change.id))
		i++;
	text_free(ok && i < rig.disk_count ? &rig.disk[i].data : ok ? &(struct text){ 0 } : &change.data);
	if (ok) {
		rig.disk[i] = change;
		rig.disk_count = OSMO_MAX(rig.disk_count, i + 1);
	}
	if (change.done)
		change.done(change.priv, ok);
}

static void store_put(struct store *store, const struct store_record *record, store_done_cb *done, void *priv)
{
	struct rig_record *change = &rig.queue[rig.queue_count++];

	OSMO_ASSERT(store == &rig.store && rig.queue_count <= RIG_RECORDS);
	*change = (struct rig_record){ record->kind, record->id, .removed = !record->data, .done = done, .priv = priv };
	text_add_bytes(&change->data, record->data, record->len);
}

static void store_remove(struct store *store, enum store_kind kind, int64_t id, store_done_cb *done, void *priv)
{
	store_put(store, &(struct store_record){ .kind = kind, .id = id }, done, priv);
}

static int store_load(struct store *store, enum store_kind kind, store_load_cb *each, void *priv)
{
	(void)store;
	for (const struct rig_record *row = rig.disk; row < rig.disk + rig.disk_count; row++)
		if (row->kind == kind && !row->removed)
			each(priv, &(struct store_record){ kind, row->id, row->data.data, row->data.len });
	return 0;
}

static void set_clock(clockid_t clock, time_t seconds)
{
	osmo_clock_override_enable(clock, true);
	*osmo_clock_override_gettimespec(clock) = (struct timespec){ .tv_sec = seconds };
}

/* Its tables take megabytes, and clearing them would be most of a fuzzer's work. Trusted peers leave nothing there. */
static struct auth *shared_auth(void)
{
	static struct auth *auth;

	return auth = auth ?: auth_alloc(NULL);
}

void rig_init(void)
{
	struct sip_listen *listen = rig.config.sip.listen;
	struct trusted_peer peer;

	rig = (struct rig){ .ctx = talloc_new(NULL), .store = { store_put, store_remove, store_load } };
	set_clock(CLOCK_MONOTONIC, 1000);
	set_clock(CLOCK_REALTIME, 1800000000);
	rig.started = monotonic_now();
	rig.settings = auth_settings_alloc(rig.ctx);
	OSMO_STRLCPY_ARRAY(rig.settings->realm, "example.net");
	OSMO_ASSERT(trusted_peer_parse(&peer, "192.0.2.0/24"));
	auth_settings_trust(rig.settings, &peer);
	rig.alice = users_add(rig.settings->users, "alice");
	grants_add(rig.alice->allow, &(struct number){ "202555" }, true, RIGHTS_ALL);
	grants_add(rig.alice->route_to, &(struct number){ "303" }, true, RIGHTS_ALL);
	rig.config = (struct notifier_config){ .sip = sip_config_defaults, .auth = shared_auth() };
	auth_configure(rig.config.auth, rig.settings);
	rig.config.sip.listen_count = 1;
	sip_address_parse(&listen->address, "192.0.2.1", 5060);
	sip_address_parse(&rig.peer.remote, "192.0.2.2", 5070);
}

void rig_start(void)
{
	const struct notifier_hooks hooks = { .dispose = on_dispose,
					      .wants_changed = on_wants_changed,
					      .mark = on_mark,
					      .unmark = on_unmark,
					      .priv = &rig.calls };
	char error[NOTIFIER_ERROR_SIZE];

	sip_stack_use_wire(on_wire);
	rig.notifier = notifier_create(rig.ctx, &rig.config, &hooks, rig.has_store ? &rig.store : NULL, error);
	OSMO_ASSERT(rig.notifier);
	rig_run();
}

void rig_crash(void)
{
	size_t sent = rig.sent_count;
	bool was_full = rig.disk_full;

	rig.disk_full = true;
	while (rig.queue_count)
		commit_one();
	TALLOC_FREE(rig.notifier);
	rig.disk_full = was_full;
	rig.disk_stuck = false;
	rig.sent_count = rig.taken = sent;
}

void rig_stop(void)
{
	rig_crash();
	TALLOC_FREE(rig.ctx);
	text_free(&rig.calls);
	for (size_t i = 0; i < RIG_MESSAGES; i++)
		text_free(&rig.sent[i].text);
	for (size_t i = 0; i < rig.disk_count; i++)
		text_free(&rig.disk[i].data);
}

void rig_run(void)
{
	for (int turn = 0; turn < 3; turn++) {
		while (rig.queue_count && !rig.disk_stuck)
			commit_one();
		notifier_poll(rig.notifier);
	}
}

void rig_jump(int64_t duration)
{
	osmo_clock_override_add(CLOCK_MONOTONIC, duration / SIP_SECOND, duration % SIP_SECOND * 1000);
	osmo_clock_override_add(CLOCK_REALTIME, duration / SIP_SECOND, duration % SIP_SECOND * 1000);
	if (rig.notifier)
		rig_run();
}

void rig_advance(int64_t duration)
{
	const int64_t most = OSMO_MAX(TICK, duration / 10000);

	for (int64_t step; (step = OSMO_MIN(duration, most)) > 0; duration -= step)
		rig_jump(step);
}

void rig_input(const char *text)
{
	sip_stack_input(notifier_stack(rig.notifier), &rig.peer, text, strlen(text));
	rig_run();
}

struct verdict rig_event(enum event_type type, const char *line, uint64_t hold)
{
	struct event event = { .type = type, .protocol = PROTOCOL_INAP, .call = ++rig.serial, .hold = hold };
	struct verdict verdict;

	OSMO_STRLCPY_ARRAY(event.line.text, line);
	event.called = event.line;
	verdict = notifier_event(rig.notifier, &event);
	rig_run();
	return verdict;
}

const char *rig_header(const char *message, const char *name)
{
	static char values[4][512];
	static unsigned int turn;
	char *value = values[turn++ % ARRAY_SIZE(values)], start[64];
	const char *found;

	snprintf(start, sizeof(start), "\r\n%s: ", name);
	found = message ? strstr(message, start) : NULL;
	found = found ? found + strlen(start) : "";
	snprintf(value, sizeof(values[0]), "%.*s", (int)strcspn(found, "\r"), found);
	return value;
}

void rig_answer(const char *request, int status, const char *headers, const char *body)
{
	static const char *const copied[] = { "Via", "From", "Call-ID", "CSeq", "To" };
	struct text out = { 0 };

	text_printf(&out, "SIP/2.0 %d Answer", status);
	for (size_t i = 0; i < ARRAY_SIZE(copied); i++)
		text_join(&out, "\r\n", copied[i], ": ", rig_header(request, copied[i]));
	text_join(&out, strstr(rig_header(request, "To"), "tag=") ? "" : ";tag=far", "\r\n", headers ?: "", "\r\n",
		  body ?: "");
	rig_input(out.data);
	text_free(&out);
}

void rig_subscribe(struct rig_dialog *dialog, unsigned int expires, const char *events)
{
	size_t next = rig.sent_count;

	if (!dialog->id) {
		dialog->id = ++rig.serial;
		dialog->package = events && strstr(events, "userprof") ? "spirits-user-prof" : "spirits-INDPs";
		OSMO_STRLCPY_ARRAY(dialog->to, "<sip:example.net>");
	}
	snprintf(dialog->last, sizeof(dialog->last),
		 "SUBSCRIBE sip:example.net SIP/2.0\r\nVia: SIP/2.0/UDP 192.0.2.2:5070;branch=z9hG4bK%u\r\n"
		 "From: <sip:alice@example.net>;tag=a\r\nTo: %s\r\nCall-ID: call-%u\r\nCSeq: %u SUBSCRIBE\r\n"
		 "Contact: <sip:alice@%s>\r\nP-Asserted-Identity: <sip:alice@example.net>\r\n"
		 "Event: %s\r\nExpires: %u\r\nContent-Type: " SPIRITS_MEDIA_TYPE "\r\n\r\n%s%s%s",
		 ++rig.serial, dialog->to, dialog->id, ++dialog->cseq, dialog->contact ?: "192.0.2.2:5070",
		 dialog->package, expires, events ? "<spirits-event xmlns='" SPIRITS_NAMESPACE "'>" : "", events ?: "",
		 events ? "</spirits-event>" : "");
	rig_input(dialog->last);
	if (rig.sent_count > next && osmo_str_startswith(rig.sent[next % RIG_MESSAGES].text.data, "SIP/2.0 20"))
		OSMO_STRLCPY_ARRAY(dialog->to, rig_header(rig.sent[next % RIG_MESSAGES].text.data, "To"));
}

const char *rig_take(void)
{
	return rig.taken < rig.sent_count ? rig.sent[rig.taken++ % RIG_MESSAGES].text.data : NULL;
}

uint64_t rig_counter(const char *group, const char *name)
{
	return rate_ctr_get_by_name(rate_ctr_get_group_by_name_idx(group, 0), name)->current;
}
