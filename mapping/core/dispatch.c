/* SPDX-License-Identifier: GPL-3.0-or-later */
/* From a TCAP indication to its protocol, with every argument decoded. */
#include "mapping/core/core.h"

static enum event_protocol protocol_by_context(const struct tcap_oid *context)
{
	for (enum event_protocol id = 0; context->len && id < PROTOCOL_END; id++) {
		const struct protocol *protocol = protocol_get(id);

		if (protocol && protocol->owns_context && protocol->owns_context(context))
			return id;
	}
	return PROTOCOL_NONE;
}

static enum event_protocol protocol_by_operation(const struct tcap_msg *msg)
{
	for (size_t i = 0; i < msg->n_components; i++) {
		for (enum event_protocol id = 0; msg->components[i].type == TCAP_INVOKE && id < PROTOCOL_END; id++) {
			const struct protocol *protocol = protocol_get(id);

			if (protocol && protocol->variant == msg->variant && protocol->owns_operation &&
			    protocol->owns_operation(msg->components[i].code))
				return id;
		}
	}
	return PROTOCOL_NONE;
}

static enum event_protocol protocol_by_subsystem(const struct mapper *mapper, const struct sccp_addr *addr,
						 enum tcap_variant variant)
{
	enum event_protocol id = addr->has_ssn ? mapper->config.subsystems[addr->ssn].protocol : PROTOCOL_NONE;
	const struct protocol *protocol = protocol_get(id);

	return protocol && protocol->variant == variant ? id : PROTOCOL_NONE;
}

static void identify(const struct mapper *mapper, struct mapper_msg *msg)
{
	const struct tcap_indication *ind = msg->ind;
	enum event_protocol by_context = protocol_by_context(&ind->dialogue->context);
	enum event_protocol id = ind->dialogue->user_protocol;

	if (!id)
		id = by_context;
	if (!id)
		id = protocol_by_operation(ind->msg);
	if (!id)
		id = protocol_by_subsystem(mapper, &ind->unit->called, ind->msg->variant);
	if (!id)
		id = protocol_by_subsystem(mapper, &ind->unit->calling, ind->msg->variant);
	ind->dialogue->user_protocol = id;
	msg->protocol = id;
	msg->context_known = by_context != PROTOCOL_NONE;
}

static void component_decode(struct mapper *mapper, const struct mapper_msg *msg, struct mapper_component *component)
{
	const struct tcap_component *tcap = component->tcap;
	struct tcap_code code = tcap->code;

	if (tcap->type != TCAP_INVOKE && tcap->type != TCAP_UNREADABLE)
		code = tcap_dialogue_operation(msg->ind->dialogue, msg->ind->from, tcap);
	if (code.form == TCAP_CODE_LOCAL)
		component->operation = operation_by_code(msg->protocol, code.value);
	if (tcap->type == TCAP_INVOKE)
		mapper_count(mapper, component->operation ? MAPPER_CTR_OPERATIONS : MAPPER_CTR_UNKNOWN_OPERATION);
	operation_decode(msg->protocol, component);
	if (component->fault)
		mapper_problem(mapper, msg, component->operation ? component->operation->name : NULL, component->fault);
}

/* Nothing here speaks it, and the switch must learn that at once. */
static void refuse(const struct tcap_indication *ind)
{
	const struct tcap_msg *msg = ind->msg;
	struct tcap_component reject;

	if (ind->dialogue->context.len) {
		tcap_dialogue_refuse_context(ind->dialogue, NULL);
	} else if (msg->n_components) {
		reject = tcap_reject(msg->components, msg->variant == TCAP_ITU ? TCAP_UNRECOGNIZED_OPERATION
									       : TCAP_ANSI_UNRECOGNIZED_OPERATION);
		tcap_dialogue_send(ind->dialogue, TCAP_END, &reject, 1);
	} else {
		tcap_dialogue_send(ind->dialogue, TCAP_ABORT, NULL, 0);
	}
}

void mapper_dispatch(void *priv, const struct tcap_indication *ind)
{
	struct mapper *mapper = priv;
	struct mapper_component *components = asn1_new(ind->msg->n_components * sizeof(*components));
	struct mapper_msg msg = { .ind = ind, .components = components, .n_components = ind->msg->n_components };

	identify(mapper, &msg);
	/* A monitor may trust the subsystem where it does not know the context. One who answers must not. */
	if (!msg.protocol || (ind->dialogue->local && ind->msg->type == TCAP_BEGIN && ind->dialogue->context.len &&
			      !msg.context_known)) {
		mapper_count(mapper, MAPPER_CTR_FOREIGN);
		if (mapper->hooks.foreign)
			mapper->hooks.foreign(mapper->hooks.priv, ind);
		refuse(ind);
		return;
	}
	for (size_t i = 0; i < msg.n_components; i++) {
		components[i].tcap = &ind->msg->components[i];
		component_decode(mapper, &msg, &components[i]);
	}
	if (mapper->hooks.message)
		mapper->hooks.message(mapper->hooks.priv, &msg);
	protocol_get(msg.protocol)->receive(mapper->states[msg.protocol], &msg);
}
