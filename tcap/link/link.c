/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "tcap/link/link.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <talloc.h>

#include <osmocom/core/timer.h>

#include "tcap/clock.h"
#include "tcap/counters.h"
#include "tcap/sccp/address.h"
#include "tcap/sccp/encode.h"
#include "tcap/sccp/segments.h"

#define CAUSE_NO_TRANSLATION 1 /* for this specific address */
#define CAUSE_UNEQUIPPED_USER 4
#define CAUSE_TRANSPORT_ERROR 8

/* Q.713 5: the format, the subsystem, its point code in two or three octets, and a multiplicity. */
#define SCMG_ALLOWED 1
#define SCMG_STATUS_TEST 3
#define SCMG_LEN_MIN 5
#define SCMG_LEN_MAX 6

enum link_counter {
	CTR_RECEIVED,
	CTR_SENT,
	CTR_RETURNED,
	CTR_SUBSYSTEM_TESTS,
	CTR_NOT_SCCP,
	CTR_CONNECTION,
	CTR_MALFORMED,
	CTR_INCOMPLETE,
	CTR_UNDELIVERABLE,
	CTR_LINK_DOWN,
	CTR_QUEUE_FULL,
	CTR_UNENCODABLE,
};

static const struct rate_ctr_desc counter_descs[] = {
	[CTR_RECEIVED] = { "received", "Whole SCCP messages received" },
	[CTR_SENT] = { "sent", "Whole SCCP messages sent" },
	[CTR_RETURNED] = { "returned", "Undeliverable messages sent back" },
	[CTR_SUBSYSTEM_TESTS] = { "subsystem_tests", "Subsystem status tests answered" },
	[CTR_NOT_SCCP] = { "ignored:not_sccp", "Messages for other MTP users, such as ISUP" },
	[CTR_CONNECTION] = { "ignored:sccp_connection", "Connection-oriented SCCP messages" },
	[CTR_MALFORMED] = { "dropped:malformed", "Malformed SCCP messages received" },
	[CTR_INCOMPLETE] = { "dropped:incomplete", "Messages received without one of their segments" },
	[CTR_UNDELIVERABLE] = { "dropped:undeliverable", "Messages for a subsystem that is not here" },
	[CTR_LINK_DOWN] = { "dropped:link_down", "Messages not sent because the link was down" },
	[CTR_QUEUE_FULL] = { "dropped:queue_full", "Messages not sent because the STP was not reading" },
	[CTR_UNENCODABLE] = { "dropped:unencodable", "Messages not sent because SCCP cannot carry them" },
};

static const struct rate_ctr_group_desc counter_group = {
	.group_name_prefix = "link",
	.group_description = "SIGTRAN links",
	.class_id = OSMO_STATS_CLASS_PEER,
	.num_ctr = ARRAY_SIZE(counter_descs),
	.ctr_desc = counter_descs,
};

struct link {
	struct link_hooks hooks;
	struct mtp *mtp;
	struct rate_ctr_group *counters;
	struct reassembly segments;
	struct osmo_timer_list expiry;
	uint32_t reference;
	bool in_service[UINT8_MAX + 1];
};

struct transfer {
	struct mtp *mtp;
	struct mtp_message message;
};

static struct ss7_stamp stamp_now(void)
{
	struct ss7_stamp stamp = { .now = clock_now() };

	osmo_clock_gettime(CLOCK_REALTIME, &stamp.time);
	return stamp;
}

static void report(struct link *link, enum link_counter counter, const struct ss7_stamp *stamp, const char *subject,
		   const char *cause)
{
	char text[128];

	rate_ctr_inc2(link->counters, counter);
	snprintf(text, sizeof(text), "SCCP: %s%s", subject, cause);
	if (link->hooks.problem)
		link->hooks.problem(link->hooks.priv, stamp, text);
}

static int transfer_emit(void *priv, const uint8_t *data, size_t len)
{
	struct transfer *transfer = priv;

	transfer->message.data = data;
	transfer->message.len = len;
	return mtp_send(transfer->mtp, &transfer->message);
}

static int send_to(struct link *link, const struct sccp_unitdata *unitdata, uint32_t dpc)
{
	struct transfer transfer = {
		link->mtp,
		{ .opc = mtp_point_code(link->mtp), .dpc = dpc, .via = unitdata->dpc, .sls = unitdata->sls },
	};
	int rc = sccp_encode(unitdata, ++link->reference, transfer_emit, &transfer);

	if (rc == -ENETDOWN || rc == -ENOBUFS)
		rate_ctr_inc2(link->counters, rc == -ENETDOWN ? CTR_LINK_DOWN : CTR_QUEUE_FULL);
	else
		rate_ctr_inc2(link->counters, rc ? CTR_UNENCODABLE : CTR_SENT);
	return rc;
}

int link_forward(struct link *link, const struct sccp_unitdata *unitdata)
{
	return send_to(link, unitdata, unitdata->dpc);
}

int link_send(struct link *link, const struct sccp_unitdata *unitdata)
{
	struct sccp_unitdata routed = *unitdata;
	uint32_t own = mtp_point_code(link->mtp);

	/* A translation on the way will replace our label too, so the address must say where we are. */
	if (routed.called.route_on_gt && !routed.calling.route_on_gt && !routed.calling.has_pc &&
	    own <= sccp_addr_pc_max(routed.variant, &routed.calling)) {
		routed.calling.has_pc = true;
		routed.calling.pc = own;
	}
	/* The label of what we answer names the last node that translated a title, which may not be the caller. */
	return send_to(link, &routed, !routed.called.route_on_gt && routed.called.pc ? routed.called.pc : routed.dpc);
}

static struct sccp_unitdata reply_to(const struct sccp_unitdata *unitdata)
{
	struct sccp_unitdata reply = *unitdata;

	reply.called = unitdata->calling;
	reply.calling = unitdata->called;
	reply.dpc = unitdata->opc;
	reply.return_on_error = false;
	return reply;
}

static void send_back(struct link *link, const struct sccp_unitdata *unitdata, uint8_t cause)
{
	struct sccp_unitdata reply = reply_to(unitdata);

	reply.returned = true;
	reply.return_cause = cause;
	if (unitdata->return_on_error && link_send(link, &reply) == 0)
		rate_ctr_inc2(link->counters, CTR_RETURNED);
}

void link_return(struct link *link, const struct sccp_unitdata *unitdata)
{
	send_back(link, unitdata, unitdata->called.ssn ? CAUSE_UNEQUIPPED_USER : CAUSE_NO_TRANSLATION);
}

static bool is_in_service(const struct link *link, uint8_t ssn)
{
	return ssn == SCCP_SSN_MANAGEMENT || link->in_service[ssn] ||
	       (link->hooks.serves && link->hooks.serves(link->hooks.priv, ssn));
}

/* Q.714 5.3.4: a test of a subsystem that is not in service gets no answer. What others say of theirs is ignored. */
static void management_receive(struct link *link, const struct sccp_unitdata *unitdata)
{
	struct sccp_unitdata reply = reply_to(unitdata);
	uint8_t allowed[SCMG_LEN_MAX];

	if (unitdata->returned || unitdata->len < SCMG_LEN_MIN || unitdata->data[0] != SCMG_STATUS_TEST ||
	    !is_in_service(link, unitdata->data[1]))
		return;
	reply.len = OSMO_MIN(unitdata->len, sizeof(allowed));
	reply.data = memcpy(allowed, unitdata->data, reply.len);
	allowed[0] = SCMG_ALLOWED;
	if (link_send(link, &reply) == 0)
		rate_ctr_inc2(link->counters, CTR_SUBSYSTEM_TESTS);
}

static void deliver(struct link *link, const struct sccp_unitdata *unitdata)
{
	rate_ctr_inc2(link->counters, CTR_RECEIVED);
	if (unitdata->called.ssn == SCCP_SSN_MANAGEMENT)
		management_receive(link, unitdata);
	else if (!link->hooks.unitdata(link->hooks.priv, unitdata))
		rate_ctr_inc2(link->counters, CTR_UNDELIVERABLE);
	else if (!unitdata->returned)
		link->in_service[unitdata->called.ssn] = true;
}

static void segments_lost(void *link, const struct ss7_stamp *stamp, const char *why)
{
	report(link, CTR_INCOMPLETE, stamp, "a message in segments ", why);
}

static void segment_return(void *priv, const struct reassembly_piece *piece)
{
	const struct sccp_unitdata segment = sccp_segment_of(piece);
	struct link *link = priv;

	if (link->hooks.returns_incomplete)
		send_back(link, &segment, CAUSE_TRANSPORT_ERROR);
}

static void segments_expire(void *priv)
{
	struct link *link = priv;

	reassembly_expire(&link->segments, clock_now());
	if (link->segments.table.count)
		osmo_timer_schedule(&link->expiry, 1, 0);
}

static void segment_receive(struct link *link, struct sccp_unitdata *unitdata, const struct sccp_segment *segment)
{
	uint8_t *whole = sccp_segments_join(&link->segments, unitdata, segment);

	if (whole)
		deliver(link, unitdata);
	talloc_free(whole);
	if (!osmo_timer_pending(&link->expiry))
		osmo_timer_schedule(&link->expiry, 1, 0);
}

static void on_message(void *priv, const struct mtp_message *message)
{
	struct link *link = priv;
	struct sccp_unitdata unitdata = {
		.stamp = stamp_now(),
		.variant = mtp_variant(link->mtp),
		.has_label = true,
		.opc = message->opc,
		.dpc = message->dpc,
		.sls = message->sls,
	};
	struct sccp_parts parts;
	const char *error = sccp_split(&parts, message->data, message->len);

	if (!error)
		error = sccp_decode_any(&unitdata, &parts);
	if (message->other_user)
		rate_ctr_inc2(link->counters, CTR_NOT_SCCP);
	else if (message->len && sccp_is_connection_oriented(message->data[0]))
		rate_ctr_inc2(link->counters, CTR_CONNECTION);
	else if (error)
		report(link, CTR_MALFORMED, &unitdata.stamp, "", error);
	else if (parts.segment.present)
		segment_receive(link, &unitdata, &parts.segment);
	else
		deliver(link, &unitdata);
}

static void on_lost(void *priv, size_t messages)
{
	struct link *link = priv;

	rate_ctr_add(rate_ctr_group_get_ctr(link->counters, CTR_LINK_DOWN), messages);
}

static int link_destroy(struct link *link)
{
	osmo_timer_del(&link->expiry);
	TALLOC_FREE(link->mtp);
	return 0;
}

struct link *link_open(void *ctx, unsigned int instance, const struct link_hooks *hooks, char **error)
{
	struct link *link = talloc_zero(ctx, struct link);

	OSMO_ASSERT(link);
	link->mtp = mtp_open(link, instance, &(struct mtp_user){ on_message, on_lost, link }, error);
	if (!link->mtp) {
		talloc_steal(ctx, *error);
		talloc_free(link);
		return NULL;
	}
	link->hooks = *hooks;
	link->counters = counters_create_at(link, &counter_group, instance);
	reassembly_init(&link->segments, link,
			&(struct reassembly_config){ SCCP_DATA_MAX, segments_lost, link, segment_return });
	osmo_timer_setup(&link->expiry, segments_expire, link);
	talloc_set_destructor(link, link_destroy);
	return link;
}

struct mtp *link_mtp(const struct link *link)
{
	return link->mtp;
}
