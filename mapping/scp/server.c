/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "mapping/scp/server.h"

#include <string.h>
#include <talloc.h>

#include <osmocom/core/utils.h>

#include "mapping/inap/bcsm.h"
#include "tcap/counters.h"

enum {
	CTR_BINDS,
	CTR_SILENT,
	CTR_REQUESTS,
	CTR_NOT_ONLINE,
	CTR_ABANDONED,
	CTR_RESENT,
	CTR_UNDECODABLE,
	CTR_UNBOUND,
	CTR_WAITING_FULL,
	CTR_ANSWERS_FULL,
};

static const struct rate_ctr_desc counters[] = {
	[CTR_BINDS] = { "binds", "binds accepted" },
	[CTR_SILENT] = { "silence_timeouts", "links closed after four silent intervals" },
	[CTR_REQUESTS] = { "requests", "calls that the SCP asked about" },
	[CTR_NOT_ONLINE] = { "not_online", "requests answered with cause 63" },
	[CTR_ABANDONED] = { "abandoned", "held calls whose caller left" },
	[CTR_RESENT] = { "ignored:duplicate", "requests that came again" },
	[CTR_UNDECODABLE] = { "dropped:undecodable", "datagrams that could not be decoded" },
	[CTR_UNBOUND] = { "dropped:not_bound", "binds refused, and operations that came without one" },
	[CTR_WAITING_FULL] = { "dropped:holds_full", "requests refused at the limit of held calls" },
	[CTR_ANSWERS_FULL] = { "dropped:answers_full", "answers forgotten early, at the table's limit" },
};

static const struct rate_ctr_group_desc counter_group = COUNTER_GROUP("scp_link", "A link from an SCP", counters);

struct scp_server {
	struct scp_server_config config;
	struct scp_server_hooks hooks;
	struct rate_ctr_group *counters;
	int64_t now;
	int64_t interval; /* 0 while not bound */
	int64_t last_heard;
	struct table waiting;
	struct table answered;
	int64_t next_deadline; /* no waiting request is due before this */
};

/* It is in one of the two tables, and `reply` is what a copy of it gets. */
struct request {
	struct table_entry entry;
	uint64_t call_hash; /* 0 if its abandon came first */
	int64_t deadline;
	struct scp_msg reply;
};

static void count(struct scp_server *server, int counter)
{
	rate_ctr_inc2(server->counters, counter);
}

static void send_msg(struct scp_server *server, const struct scp_msg *msg)
{
	struct asn1_mark mark = asn1_mark();

	server->hooks.send(server->hooks.priv, scp_msg_encode(msg));
	asn1_release(mark);
}

static struct scp_msg reply_to(const struct scp_msg *msg, enum scp_msg_type type)
{
	struct scp_msg reply;

	memset(&reply, 0, sizeof(reply)); /* an initializer clears only a union's first member */
	reply.type = type;
	reply.tid = msg->tid;
	reply.invoke_id = msg->invoke_id;
	return reply;
}

static void refuse(struct scp_server *server, const struct scp_msg *msg, enum scp_refusal why)
{
	struct scp_msg reply = reply_to(msg, SCP_REFUSAL);

	count(server, why == SCP_REFUSED_CONGESTION ? CTR_WAITING_FULL : CTR_UNBOUND);
	reply.refusal = why;
	send_msg(server, &reply);
}

static uint64_t hold_of(const struct scp_server *server, uint32_t tid)
{
	return (uint64_t)server->config.link_id << 32 | tid;
}

static uint64_t tid_hash(uint32_t tid)
{
	return table_hash(&tid, sizeof(tid), 0);
}

static struct request *request_find(const struct table *table, uint32_t tid)
{
	struct request *request;

	table_for_each_possible(table, request, entry, tid_hash(tid))
		if (request->reply.tid.value == tid)
			return request;
	return NULL;
}

static struct request *request_create(struct scp_server *server, const struct scp_msg *msg)
{
	struct request *request = talloc_zero(server, struct request);

	OSMO_ASSERT(request);
	request->reply = reply_to(msg, SCP_PENDING);
	return request;
}

static void request_forget(struct scp_server *server, struct request *request)
{
	table_del(&server->answered, &request->entry);
	talloc_free(request);
}

static void on_answer_lost(void *priv, struct table_entry *entry, enum table_loss why)
{
	if (why == TABLE_FULL)
		count(priv, CTR_ANSWERS_FULL);
	request_forget(priv, container_of(entry, struct request, entry));
}

static void request_settle(struct scp_server *server, struct request *request, enum scp_msg_type reply)
{
	table_del(&server->waiting, &request->entry);
	request->reply.type = reply;
	table_add(&server->answered, &request->entry, tid_hash(request->reply.tid.value), server->now);
}

static void request_answer(struct scp_server *server, struct request *request, const struct disposition *disposition)
{
	request->reply.answer.disposition = *disposition;
	request_settle(server, request, SCP_ANSWER);
	send_msg(server, &request->reply);
}

static void request_give_up(struct scp_server *server, struct request *request, bool tell_scp)
{
	uint64_t hold = hold_of(server, request->reply.tid.value);

	if (tell_scp)
		request_answer(server, request, &(struct disposition){ 0 });
	else
		request_settle(server, request, SCP_CLOSED);
	server->hooks.hold_lost(server->hooks.priv, hold);
}

static void link_reset(struct scp_server *server, bool tell_scp)
{
	struct table_entry *entry;
	bool was_bound = server->interval;

	server->interval = 0;
	while ((entry = table_oldest(&server->waiting)))
		request_give_up(server, container_of(entry, struct request, entry), tell_scp);
	while ((entry = table_oldest(&server->answered)))
		request_forget(server, container_of(entry, struct request, entry));
	if (was_bound && server->hooks.bound)
		server->hooks.bound(server->hooks.priv, false);
}

static void link_close(struct scp_server *server, enum scp_unbind_reason reason)
{
	if (!server->interval)
		return;
	link_reset(server, true);
	send_msg(server, &(struct scp_msg){ SCP_UNBIND, .invoke_id = 1, .reason = reason });
}

static void on_bind(struct scp_server *server, const struct scp_msg *msg)
{
	struct scp_msg reply = reply_to(msg, SCP_BIND_RESULT);

	if (msg->bind.version != SCP_VERSION || msg->bind.interval_ms < SCP_INTERVAL_MIN_MS ||
	    msg->bind.interval_ms > SCP_INTERVAL_MAX_MS) {
		refuse(server, msg, SCP_REFUSED_TERMS);
		return;
	}
	link_reset(server, false);
	count(server, CTR_BINDS);
	server->interval = msg->bind.interval_ms * MSEC;
	server->last_heard = server->now;
	reply.server_id = server->config.server_id;
	send_msg(server, &reply);
	if (server->hooks.bound)
		server->hooks.bound(server->hooks.priv, true);
}

static void request_ask(struct scp_server *server, struct request *request, const struct scp_call *call)
{
	struct verdict verdict = { 0 };
	struct event event = {
		.type = EVENT_TB,
		.protocol = PROTOCOL_INAP,
		.cause = inap_bcsm_busy_cause(call->cause),
		.operation = "handlingInformationRequest",
		.hold = hold_of(server, request->reply.tid.value),
		.line = call->called,
		.calling = call->calling,
		.called = call->called,
		.calling_restricted = call->calling_restricted,
	};

	count(server, CTR_REQUESTS);
	OSMO_STRLCPY_ARRAY(event.calling_name, call->calling_name);
	if (!server->hooks.request(server->hooks.priv, &event, &verdict)) {
		count(server, CTR_NOT_ONLINE);
		request->reply.answer.not_available = true;
		request_answer(server, request, &(struct disposition){ 0 });
	} else if (!verdict.hold_ms) {
		request_answer(server, request, &verdict.disposition);
	} else {
		request->deadline = server->now + verdict.hold_ms * MSEC;
		server->next_deadline = OSMO_MIN(server->next_deadline, request->deadline);
		table_add(&server->waiting, &request->entry, tid_hash(request->reply.tid.value), server->now);
		send_msg(server, &request->reply);
	}
}

static uint64_t call_hash(const struct scp_call *call)
{
	uint64_t seed = table_hash_text(call->called.text, 0);

	return table_hash_text(call->calling.text, seed) | 1;
}

static void on_request(struct scp_server *server, const struct scp_msg *msg)
{
	struct request *waiting = request_find(&server->waiting, msg->tid.value);
	struct request *request = waiting ? waiting : request_find(&server->answered, msg->tid.value);
	uint64_t hash = call_hash(&msg->call);

	if (request && (waiting || !request->call_hash || request->call_hash == hash)) {
		count(server, CTR_RESENT);
		send_msg(server, &request->reply);
		return;
	}
	if (request) /* another call under the same id must not get its answer */
		request_forget(server, request);
	if (server->waiting.count >= SCP_WAITING_LIMIT) {
		refuse(server, msg, SCP_REFUSED_CONGESTION);
		return;
	}
	request = request_create(server, msg);
	request->call_hash = hash;
	request_ask(server, request, &msg->call);
}

static void on_notification(struct scp_server *server, const struct scp_msg *msg)
{
	struct request *request = request_find(&server->waiting, msg->tid.value);
	struct scp_msg reply = reply_to(msg, SCP_NOTIFICATION_RESULT);

	/* The result ends the transaction, so whatever the notification says, no answer can follow. */
	if (request) {
		count(server, CTR_ABANDONED);
		request_give_up(server, request, false);
	} else if (!request_find(&server->answered, msg->tid.value)) { /* it has overtaken its request */
		request_settle(server, request_create(server, msg), SCP_CLOSED);
	}
	send_msg(server, &reply);
}

static void on_operation(struct scp_server *server, const struct scp_msg *msg)
{
	struct scp_msg reply = *msg;

	if (!server->interval) {
		refuse(server, msg, SCP_REFUSED_UNBOUND);
		return;
	}
	server->last_heard = server->now;
	if (msg->type == SCP_REQUEST) {
		on_request(server, msg);
	} else if (msg->type == SCP_NOTIFICATION) {
		on_notification(server, msg);
	} else {
		reply.type = SCP_TEST_RESULT;
		send_msg(server, &reply);
	}
}

static void on_msg(struct scp_server *server, struct scp_msg *msg)
{
	switch (msg->type) {
	case SCP_BIND:
		on_bind(server, msg);
		break;
	case SCP_UNBIND:
		link_reset(server, false);
		break;
	case SCP_TEST:
	case SCP_REQUEST:
	case SCP_NOTIFICATION:
		on_operation(server, msg);
		break;
	case SCP_UNREADABLE:
		count(server, CTR_UNDECODABLE);
		msg->type = SCP_REJECT;
		send_msg(server, msg);
		break;
	default: /* answering an answer could go on for ever */
		count(server, CTR_UNDECODABLE);
		break;
	}
}

void scp_server_receive(struct scp_server *server, struct asn1_bytes datagram, int64_t now)
{
	struct asn1_mark mark = asn1_mark();
	struct scp_msg msg;

	scp_server_tick(server, now);
	if (scp_msg_decode(&msg, datagram))
		on_msg(server, &msg);
	else
		count(server, CTR_UNDECODABLE);
	asn1_release(mark);
}

/* The first request that is due, or NULL, with next_deadline made exact. */
static struct request *request_due(struct scp_server *server)
{
	int64_t earliest = INT64_MAX;
	struct request *request;

	table_for_each(&server->waiting, request, entry) {
		if (request->deadline <= server->now)
			return request;
		earliest = OSMO_MIN(earliest, request->deadline);
	}
	server->next_deadline = earliest;
	return NULL;
}

void scp_server_tick(struct scp_server *server, int64_t now)
{
	struct request *request;

	server->now = OSMO_MAX(server->now, now);
	table_expire(&server->answered, server->now);
	while (server->next_deadline <= server->now && (request = request_due(server)))
		request_give_up(server, request, true);
	if (server->interval && server->now - server->last_heard >= SCP_SILENT_INTERVALS * server->interval) {
		count(server, CTR_SILENT);
		link_close(server, SCP_UNBIND_SILENCE);
	}
}

bool scp_server_dispose(struct scp_server *server, uint64_t hold, const struct disposition *disposition)
{
	struct request *request = hold == hold_of(server, hold) ? request_find(&server->waiting, hold) : NULL;

	if (request)
		request_answer(server, request, disposition);
	return request;
}

void scp_server_close(struct scp_server *server)
{
	link_close(server, SCP_UNBIND_NORMAL);
}

struct scp_server *scp_server_create(void *ctx, const struct scp_server_config *config,
				     const struct scp_server_hooks *hooks)
{
	struct scp_server *server = talloc_zero(ctx, struct scp_server);

	OSMO_ASSERT(server);
	server->config = *config;
	server->hooks = *hooks;
	server->counters = counters_create(server, &counter_group);
	server->next_deadline = INT64_MAX;
	/* A waiting call is never pushed out: on_request() keeps to the limit. */
	table_init(&server->waiting, server, &(struct table_config){ .limit = SIZE_MAX });
	table_init(&server->answered, server,
		   &(struct table_config){ SCP_ANSWERS_LIMIT, SCP_ANSWER_LIFETIME, on_answer_lost, server });
	return server;
}

bool scp_server_is_bound(const struct scp_server *server)
{
	return server->interval;
}
