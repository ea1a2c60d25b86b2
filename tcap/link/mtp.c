/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "tcap/link/mtp.h"

#include <errno.h>
#include <netinet/in.h>
#include <talloc.h>
#include <unistd.h>

#include <osmocom/sigtran/mtp_sap.h>
#include <osmocom/sigtran/protocol/mtp.h>

#include "tcap/link/association.h"

#define ITU_WIDTH 14
#define JAPAN_WIDTH 16

void mtp_define(void *ctx, unsigned int instance, const struct mtp_definition *definition)
{
	enum osmo_ss7_asp_protocol protocol = definition->m3ua ? OSMO_SS7_ASP_PROT_M3UA : OSMO_SS7_ASP_PROT_IPA;
	struct osmo_ss7_instance *ss7;
	struct osmo_ss7_asp *asp;
	struct osmo_ss7_as *as;

	osmo_ss7_init();
	ss7 = osmo_ss7_instance_find_or_create(ctx, instance);
	OSMO_ASSERT(ss7);
	if ((definition->point_code | definition->peer_point_code) >> ITU_WIDTH)
		osmo_ss7_instance_set_pc_fmt(ss7, 8, 8, 8);
	ss7->cfg.primary_pc = definition->point_code;
	asp = osmo_ss7_asp_find_or_create(ss7, definition->name, definition->remote_port, definition->local_port,
					  protocol);
	as = osmo_ss7_as_find_or_create(ss7, definition->name, protocol);
	OSMO_ASSERT(asp && as);
	osmo_ss7_asp_peer_add_host(&asp->cfg.remote, asp, definition->remote_host);
	if (definition->local_host)
		osmo_ss7_asp_peer_add_host(&asp->cfg.local, asp, definition->local_host);
	osmo_ss7_as_add_asp(as, definition->name);
	as->cfg.routing_key.context = definition->routing_context;
	as->cfg.pc_override.dpc = definition->peer_point_code;
}

static const char *asp_fault(const struct osmo_ss7_asp *asp)
{
	const struct osmo_ss7_as *as = association_as(asp);
	uint32_t key = as ? as->cfg.routing_key.pc : 0;

	if (asp->cfg.proto == OSMO_SS7_ASP_PROT_SUA)
		return "is sua, but a link must be m3ua or ipa";
	if (asp->cfg.role_set_by_vty && asp->cfg.role != OSMO_SS7_ASP_ROLE_ASP)
		return "must have `role asp`: the gateway is the client of an STP";
	if (!asp->cfg.remote.port)
		return "has no remote port";
	if (as && as->cfg.proto != asp->cfg.proto)
		return "is in an AS of another protocol";
	if (key && key != asp->inst->cfg.primary_pc)
		return "is in an AS whose routing-key differs from the instance's point-code";
	if (as && as->cfg.pc_override.sccp_mode != OSMO_SS7_PATCH_NONE)
		return "is in an AS with `patch-sccp`, which is not needed, and which malformed messages can crash";
	return NULL;
}

char *mtp_check(void *ctx, unsigned int instance)
{
	const struct osmo_ss7_instance *ss7 = osmo_ss7_instance_find(instance);
	const struct osmo_ss7_asp *asp;

	if (!ss7)
		return talloc_asprintf(ctx, "there is no `cs7 instance %u`", instance);
	if (!osmo_ss7_pc_is_valid(ss7->cfg.primary_pc))
		return talloc_asprintf(ctx, "cs7 instance %u has no point-code", instance);
	if (llist_empty(&ss7->asp_list))
		return talloc_asprintf(ctx, "cs7 instance %u has no asp", instance);
	llist_for_each_entry(asp, &ss7->asp_list, list) {
		if (asp_fault(asp))
			return talloc_asprintf(ctx, "asp %s %s", asp->cfg.name, asp_fault(asp));
	}
	return NULL;
}

/* Without SCTP in the kernel, the library would only go on trying to connect. */
static char *check_kernel(void *ctx, const struct osmo_ss7_instance *ss7)
{
	const struct osmo_ss7_asp *asp;

	llist_for_each_entry(asp, &ss7->asp_list, list) {
		int fd;

		if (asp->cfg.proto != OSMO_SS7_ASP_PROT_M3UA)
			continue;
		fd = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, IPPROTO_SCTP);
		if (fd < 0)
			return talloc_asprintf(ctx,
					       "M3UA needs SCTP, which this kernel does not offer (%m): load it with "
					       "`modprobe sctp`, or reach the STP over ipa, which runs on TCP");
		close(fd);
	}
	return NULL;
}

/* As in other Osmocom programs, an ASP that is in no AS joins the first of its protocol, or gets its own. */
static void complete_as(struct osmo_ss7_asp *asp)
{
	struct osmo_ss7_as *as = association_as(asp);

	if (!as) {
		as = osmo_ss7_as_find_by_proto(asp->inst, asp->cfg.proto);
		if (!as)
			as = osmo_ss7_as_find_or_create(asp->inst, asp->cfg.name, asp->cfg.proto);
		OSMO_ASSERT(as);
		osmo_ss7_as_add_asp(as, asp->cfg.name);
	}
	as->cfg.routing_key.pc = asp->inst->cfg.primary_pc;
}

static struct mtp_way_back *way_back(struct mtp *mtp, uint32_t point_code, uint8_t sls)
{
	return &mtp->ways_back[(point_code * 31 + sls) % MTP_WAYS_BACK];
}

void mtp_receive(struct mtp *mtp, const struct mtp_message *message)
{
	*way_back(mtp, message->opc, message->sls) = (struct mtp_way_back){ message->opc, mtp->receiving };
	mtp->user.message(mtp->user.priv, message);
}

static int on_transfer(struct osmo_prim_hdr *header, void *priv)
{
	const struct osmo_mtp_transfer_param *label = &((struct osmo_mtp_prim *)header)->u.transfer;
	struct mtp *mtp = priv;

	if (OSMO_PRIM_HDR(header) == OSMO_PRIM(OSMO_MTP_PRIM_TRANSFER, PRIM_OP_INDICATION)) {
		const struct mtp_message message = {
			.opc = label->opc,
			.dpc = label->dpc,
			.sls = label->sls,
			.data = msgb_l2(header->msg),
			.len = msgb_l2len(header->msg),
		};

		mtp_receive(mtp, &message);
	}
	msgb_free(header->msg);
	return 0;
}

static int mtp_destroy(struct mtp *mtp)
{
	osmo_ss7_instance_destroy(mtp->instance);
	return 0;
}

struct mtp *mtp_open(void *ctx, unsigned int instance, const struct mtp_user *user, char **error)
{
	struct osmo_ss7_instance *ss7 = osmo_ss7_instance_find(instance);
	struct osmo_ss7_asp *asp;
	struct mtp *mtp;

	*error = mtp_check(ctx, instance);
	if (!*error)
		*error = check_kernel(ctx, ss7);
	if (*error)
		return NULL;
	mtp = talloc_zero(ctx, struct mtp);
	OSMO_ASSERT(mtp);
	mtp->instance = talloc_steal(mtp, ss7);
	mtp->user = *user;
	mtp->ss7_user = (struct osmo_ss7_user){ .name = "SCCP", .prim_cb = on_transfer, .priv = mtp };
	INIT_LLIST_HEAD(&mtp->associations);
	talloc_set_destructor(mtp, mtp_destroy);
	osmo_ss7_user_unregister(ss7, MTP_SI_SCCP, NULL);
	osmo_ss7_user_register(ss7, MTP_SI_SCCP, &mtp->ss7_user);
	osmo_ss7_register_rx_unknown_cb(unlabelled_receive);
	llist_for_each_entry(asp, &ss7->asp_list, list) {
		complete_as(asp);
		association_start(mtp, asp);
	}
	return mtp;
}

/*
 * The traffic mode says how an STP picks among ASPs. What we send takes one way in every mode, so that no answer
 * arrives twice, and the same way for one SLS, so that messages keep their order.
 */
static struct association *choose(struct mtp *mtp, const struct mtp_message *message)
{
	const struct mtp_way_back *way = way_back(mtp, message->via, message->sls);
	struct association *association, *chosen = NULL;
	unsigned int up = 0;

	if (way->association && way->point_code == message->via && association_is_up(way->association))
		return way->association;
	llist_for_each_entry(association, &mtp->associations, entry) {
		if (!association_is_up(association))
			continue;
		if (association->ipa_peer && association->ipa_peer == message->via)
			return association;
		if (message->sls % ++up == 0)
			chosen = association;
	}
	return chosen;
}

int mtp_send(struct mtp *mtp, const struct mtp_message *message)
{
	struct association *association = choose(mtp, message);

	return association ? association_send(association, message) : -ENETDOWN;
}

bool mtp_is_up(const struct mtp *mtp)
{
	const struct association *association;

	llist_for_each_entry(association, &mtp->associations, entry) {
		if (association_is_up(association))
			return true;
	}
	return false;
}

size_t mtp_queued(const struct mtp *mtp)
{
	const struct association *association;
	size_t queued = 0;

	llist_for_each_entry(association, &mtp->associations, entry)
		queued += association->queued;
	return queued;
}

char *mtp_describe(void *ctx, const struct mtp *mtp)
{
	const struct association *association;
	char *text = talloc_strdup(ctx, "");

	llist_for_each_entry(association, &mtp->associations, entry) {
		const struct osmo_ss7_asp *asp = association->asp;
		const char *down = association->fault ? association->fault : "connecting";

		text = talloc_asprintf_append(text, "%s%s (%s to %s port %u): %s", *text ? "; " : "", asp->cfg.name,
					      osmo_ss7_asp_protocol_name(asp->cfg.proto), asp->cfg.remote.host[0],
					      asp->cfg.remote.port, association_is_up(association) ? "active" : down);
		if (association->queued)
			text = talloc_asprintf_append(text, ", %zu queued", association->queued);
	}
	return text;
}

void mtp_hang_up(struct mtp *mtp)
{
	struct association *association;

	llist_for_each_entry(association, &mtp->associations, entry)
		association_hang_up(association);
}

uint32_t mtp_point_code(const struct mtp *mtp)
{
	return mtp->instance->cfg.primary_pc;
}

bool mtp_parse_point_code(const struct mtp *mtp, const char *text, uint32_t *point_code)
{
	int parsed = osmo_ss7_pointcode_parse(mtp->instance, text);

	*point_code = parsed;
	return parsed >= 0;
}

enum ss7_variant mtp_variant(const struct mtp *mtp)
{
	uint8_t width = osmo_ss7_pc_width(&mtp->instance->cfg.pc_fmt);

	if (width <= ITU_WIDTH)
		return SS7_ITU;
	return width <= JAPAN_WIDTH ? SS7_JAPAN : SS7_ANSI;
}
