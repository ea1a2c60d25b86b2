/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "mapping/scp/client.h"

#include <talloc.h>

#include <osmocom/core/bits.h>
#include <osmocom/core/utils.h>

#define REQUEST_INVOKE_ID 1
#define ABANDON_INVOKE_ID 2

struct scp_client {
	struct scp_client_config config;
	struct scp_client_hooks hooks;
	int64_t now;
	bool bound;
	uint32_t last_tid;
	struct tcap_tid bind_tid;
	int64_t next_bind;
	int64_t last_sent;
	int64_t last_heard;
	struct table requests; /* an entry expires when it is time to send it again */
};

struct request {
	struct table_entry entry;
	struct scp_msg msg; /* the request, or the abandon that has replaced it */
	unsigned int resends;
};

static struct tcap_tid next_tid(struct scp_client *client)
{
	client->last_tid += client->last_tid == UINT32_MAX ? 2 : 1;
	return (struct tcap_tid){ client->last_tid, sizeof(uint32_t) };
}

static void send_msg(struct scp_client *client, const struct scp_msg *msg)
{
	struct asn1_mark mark = asn1_mark();

	client->last_sent = client->now;
	client->hooks.send(client->hooks.priv, scp_msg_encode(msg));
	asn1_release(mark);
}

static struct request *request_find(const struct scp_client *client, uint32_t tid)
{
	struct request *request;

	table_for_each_possible(&client->requests, request, entry, tid)
		if (request->msg.tid.value == tid)
			return request;
	return NULL;
}

static void request_send(struct scp_client *client, struct request *request)
{
	table_del(&client->requests, &request->entry);
	table_add(&client->requests, &request->entry, request->msg.tid.value, client->now);
	send_msg(client, &request->msg);
}

static void request_finish(struct scp_client *client, struct request *request, enum scp_outcome outcome,
			   struct disposition disposition)
{
	uint32_t id = request->msg.tid.value;

	table_del(&client->requests, &request->entry);
	talloc_free(request);
	client->hooks.outcome(client->hooks.priv, id, outcome, &disposition);
}

static void request_fail(struct scp_client *client, struct request *request, enum scp_outcome outcome)
{
	request_finish(client, request, outcome, (struct disposition){ 0 });
}

static void on_resend_due(void *priv, struct table_entry *entry, __attribute__((unused)) enum table_loss why)
{
	struct request *request = container_of(entry, struct request, entry);

	if (request->resends++ < SCP_RESENDS)
		request_send(priv, request);
	else
		request_fail(priv, request, SCP_OUTCOME_TIMED_OUT);
}

static void link_fail(struct scp_client *client, const char *fault)
{
	struct table_entry *entry;

	client->bound = false;
	client->bind_tid = (struct tcap_tid){ 0 };
	client->next_bind = client->now + SCP_RESEND_INTERVAL;
	while ((entry = table_oldest(&client->requests)))
		request_fail(client, container_of(entry, struct request, entry), SCP_OUTCOME_LINK_CLOSED);
	client->hooks.link(client->hooks.priv, fault);
}

static void unbind(struct scp_client *client, enum scp_unbind_reason reason, const char *fault)
{
	send_msg(client, &(struct scp_msg){ SCP_UNBIND, .invoke_id = REQUEST_INVOKE_ID, .reason = reason });
	link_fail(client, fault);
}

static void bind_send(struct scp_client *client)
{
	if (!client->bind_tid.len)
		client->bind_tid = next_tid(client);
	client->next_bind = client->now + SCP_RESEND_INTERVAL;
	send_msg(client, &(struct scp_msg){ SCP_BIND, client->bind_tid, REQUEST_INVOKE_ID,
					    .bind = { SCP_VERSION, client->config.interval_ms } });
}

/* It carries the time, from which an SCP could work out the round trip. */
static void test_send(struct scp_client *client)
{
	uint8_t echo[2 + sizeof(uint64_t)] = { 0x04, sizeof(uint64_t) };

	osmo_store64be(client->now, echo + 2);
	send_msg(client,
		 &(struct scp_msg){ SCP_TEST, next_tid(client), REQUEST_INVOKE_ID, .echo = { echo, sizeof(echo) } });
}

static void on_bind_reply(struct scp_client *client, const struct scp_msg *msg)
{
	if (msg->type != SCP_BIND_RESULT) {
		link_fail(client, "the server refused the bind");
	} else if (client->config.server_id && msg->server_id != client->config.server_id) {
		unbind(client, SCP_UNBIND_WRONG_SERVER, "the server has another id");
	} else {
		client->bound = true;
		client->hooks.link(client->hooks.priv, NULL);
	}
}

static void on_reply(struct scp_client *client, struct request *request, const struct scp_msg *msg)
{
	bool abandoning = request->msg.type == SCP_NOTIFICATION;

	if (msg->type == SCP_PENDING)
		request->resends = 0;
	else if (msg->type == SCP_NOTIFICATION_RESULT)
		request_fail(client, request, SCP_OUTCOME_ABANDONED);
	else if (msg->type == SCP_REFUSAL || msg->type == SCP_REJECT || (!abandoning && msg->type != SCP_ANSWER))
		request_fail(client, request, SCP_OUTCOME_REFUSED);
	else if (!abandoning) /* an answer that crosses the abandon comes too late */
		request_finish(client, request,
			       msg->answer.not_available ? SCP_OUTCOME_NOT_AVAILABLE : SCP_OUTCOME_ANSWERED,
			       msg->answer.disposition);
}

static void on_msg(struct scp_client *client, const struct scp_msg *msg)
{
	struct request *request = request_find(client, msg->tid.value);

	client->last_heard = client->now;
	if (!client->bound) {
		if (client->bind_tid.len && tcap_tid_equal(msg->tid, client->bind_tid))
			on_bind_reply(client, msg);
	} else if (msg->type == SCP_UNBIND) {
		link_fail(client, "the server has unbound");
	} else if (msg->type == SCP_REFUSAL && msg->refusal == SCP_REFUSED_UNBOUND) {
		link_fail(client, "the server no longer has our bind");
	} else if (request) {
		on_reply(client, request, msg);
	}
}

void scp_client_receive(struct scp_client *client, struct asn1_bytes datagram, int64_t now)
{
	struct asn1_mark mark = asn1_mark();
	struct scp_msg msg;

	client->now = OSMO_MAX(client->now, now);
	if (scp_msg_decode(&msg, datagram))
		on_msg(client, &msg);
	asn1_release(mark);
}

void scp_client_tick(struct scp_client *client, int64_t now)
{
	int64_t interval = client->config.interval_ms * MSEC;

	client->now = OSMO_MAX(client->now, now);
	table_expire(&client->requests, client->now);
	if (!client->bound) {
		if (client->now >= client->next_bind)
			bind_send(client);
	} else if (client->now - client->last_heard >= SCP_SILENT_INTERVALS * interval) {
		unbind(client, SCP_UNBIND_SILENCE, "the server is silent");
	} else if (client->now - client->last_sent >= interval) {
		test_send(client);
	}
}

uint32_t scp_client_request(struct scp_client *client, const struct scp_call *call, int64_t now)
{
	struct request *request;
	struct tcap_tid tid;

	if (!client->bound)
		return 0;
	request = talloc_zero(client, struct request);
	OSMO_ASSERT(request);
	tid = next_tid(client);
	client->now = OSMO_MAX(client->now, now);
	request->msg = (struct scp_msg){ SCP_REQUEST, tid, REQUEST_INVOKE_ID, .call = *call };
	request_send(client, request);
	return tid.value;
}

bool scp_client_abandon(struct scp_client *client, uint32_t id, int64_t now)
{
	struct request *request = request_find(client, id);

	if (!request)
		return false;
	client->now = OSMO_MAX(client->now, now);
	request->msg =
		(struct scp_msg){ .type = SCP_NOTIFICATION, .tid = request->msg.tid, .invoke_id = ABANDON_INVOKE_ID };
	request->resends = 0;
	request_send(client, request);
	return true;
}

void scp_client_close(struct scp_client *client)
{
	if (client->bound)
		unbind(client, SCP_UNBIND_NORMAL, "we have unbound");
	client->bind_tid = (struct tcap_tid){ 0 };
	client->next_bind = INT64_MAX;
}

struct scp_client *scp_client_create(void *ctx, const struct scp_client_config *config,
				     const struct scp_client_hooks *hooks)
{
	struct scp_client *client = talloc_zero(ctx, struct scp_client);

	OSMO_ASSERT(client);
	client->config = *config;
	client->hooks = *hooks;
	client->last_tid = config->first_tid - 1;
	table_init(&client->requests, client,
		   &(struct table_config){ SIZE_MAX, SCP_RESEND_INTERVAL, on_resend_due, client });
	return client;
}
