/* SPDX-License-Identifier: GPL-3.0-or-later */
/* `source sigtran`: the links of a cs7 instance. */
#include <stdlib.h>

#include <osmocom/core/talloc.h>

#include "asn1/arena.h"
#include "gw/part/signalling.h"
#include "gw/source/source.h"
#include "mapping/mapper.h"
#include "tcap/link/link.h"
#include "tcap/message.h"

static bool serves(void *priv, uint8_t ssn)
{
	const struct source *source = priv;

	return mapper_get_config(source->gateway->mapper)->subsystems[ssn].protocol != PROTOCOL_NONE;
}

/* On a subsystem that is not configured, only TCAP that can name its own protocol has a user. */
static bool has_user(struct source *source, const struct sccp_unitdata *unitdata)
{
	const struct asn1_bytes bytes = { unitdata->data, unitdata->len };
	struct asn1_mark mark;
	struct tcap_msg msg;
	bool readable;

	if (unitdata->returned || serves(source, unitdata->called.ssn ? unitdata->called.ssn : unitdata->calling.ssn))
		return true;
	mark = asn1_mark();
	readable = tcap_msg_plausible(bytes) && !tcap_msg_decode(&msg, bytes);
	asn1_release(mark);
	return readable && (msg.variant == TCAP_ANSI || msg.dtid.len || msg.dialogue.pdu != TCAP_NO_DIALOGUE);
}

/* A monitor takes whatever comes, and returns nothing: a return would carry TCAP. */
static bool on_unitdata(void *priv, const struct sccp_unitdata *unitdata)
{
	struct source *source = priv;
	bool deliverable = !source->gateway->boot_config->signalling.scf || has_user(source, unitdata);

	if (deliverable)
		source_deliver(source, unitdata);
	else
		link_return(source->priv, unitdata);
	return deliverable;
}

static void on_problem(void *priv, const struct ss7_stamp *stamp, const char *cause)
{
	const struct source *source = priv;

	signalling_problem(source->gateway->signalling, "link", stamp, cause);
}

static int source_open(struct source *source)
{
	const struct link_hooks hooks = { on_unitdata, serves, on_problem, source,
					  source->gateway->boot_config->signalling.scf };
	const struct config_source *config = source->config;
	unsigned int instance = strtoul(config->name, NULL, 10);
	char *error = mtp_check(source, instance);
	int status = error ? EXIT_BAD_CONFIG : EXIT_FAILURE;

	if (!error)
		source->priv = link_open(source, instance, &hooks, &error);
	return error ? gateway_fail(source->gateway, status, config->line, "source sigtran %u: %s", instance, error)
		     : 0;
}

static void source_close(struct source *source)
{
	TALLOC_FREE(source->priv);
}

static enum source_state source_state(const struct source *source)
{
	return mtp_is_up(link_mtp(source->priv)) ? SOURCE_UP : SOURCE_DOWN;
}

static char *source_describe(void *ctx, const struct source *source)
{
	return mtp_describe(ctx, link_mtp(source->priv));
}

static void source_transmit(struct source *source, const struct sccp_unitdata *unitdata)
{
	link_send(source->priv, unitdata);
}

static bool source_busy(const struct source *source)
{
	return mtp_queued(link_mtp(source->priv));
}

static bool source_route(struct source *source, const char *point_code, struct sccp_unitdata *route)
{
	const struct mtp *mtp = link_mtp(source->priv);

	route->link = source;
	route->variant = mtp_variant(mtp);
	route->has_label = true;
	route->opc = mtp_point_code(mtp);
	return mtp_parse_point_code(mtp, point_code, &route->dpc);
}

const struct source_driver sigtran_source_driver = {
	.open = source_open,
	.close = source_close,
	.state = source_state,
	.describe = source_describe,
	.send = source_transmit,
	.busy = source_busy,
	.route = source_route,
};
