/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "sip/stack/dialog.h"

#include <osmocom/core/talloc.h>
#include <osmocom/core/utils.h>

#include "sip/stack/internal.h"
#include "sip/util/random.h"

struct sip_dialog {
	struct lookup_entry entry; /* its hash is our tag */
	struct sip_stack *stack;
	struct sip_dialog_config config; /* of which the strings are not kept */
	struct sip_flow flow;
	struct text call_id, from, to, target, route, user;
	char *remote_tag; /* NULL until it is established */
	bool subscribes;  /* its first request is SUBSCRIBE */
	uint32_t local_cseq;
	int64_t remote_cseq; /* -1 before the first request */
	struct sip_client *client;
};

static void refresh_target(struct sip_dialog *dialog, const sip_t *sip)
{
	if (!sip->sip_contact || !url_is_reachable(sip->sip_contact->m_url))
		return;
	text_truncate(&dialog->target, 0);
	text_add_target(&dialog->target, sip->sip_contact);
}

static void establish(struct sip_dialog *dialog, const sip_t *sip)
{
	const sip_addr_t *remote = sip->sip_status ? sip->sip_to : sip->sip_from;

	dialog->remote_tag = talloc_strdup(dialog, remote->a_tag ?: "");
	text_truncate(&dialog->to, 0);
	text_add_header_value(&dialog->to, remote);
	text_truncate(&dialog->route, 0);
	text_add_route_set(&dialog->route, sip->sip_record_route, sip->sip_status != NULL);
	refresh_target(dialog, sip);
}

static void answered(void *priv, int status, const sip_t *response)
{
	struct sip_dialog *dialog = priv;

	if (status >= 200)
		dialog->client = NULL;
	if (response)
		dialog->local_cseq = OSMO_MAX(dialog->local_cseq, response->sip_cseq->cs_seq);
	if (response && status / 100 == 2 && !dialog->remote_tag)
		establish(dialog, response);
	else if (response && status / 100 == 2 && strcmp(dialog->remote_tag, response->sip_to->a_tag ?: "") == 0)
		refresh_target(dialog, response);
	if (dialog->config.answered)
		dialog->config.answered(dialog->config.priv, status, response);
}

void sip_dialog_send(struct sip_dialog *dialog, const char *method, const char *headers, const struct sip_body *body)
{
	if (!dialog->remote_tag)
		dialog->subscribes = strcmp(method, "SUBSCRIBE") == 0;
	if (dialog->client) {
		sip_client_abandon(dialog->client);
		dialog->local_cseq += SIP_CLIENT_CHALLENGES_MOST;
	}
	dialog->client = sip_client_send(dialog->stack,
					 &(struct sip_outgoing){
						 .method = method,
						 .target = dialog->target.data,
						 .route = dialog->route.data,
						 .from = dialog->from.data,
						 .to = dialog->to.data,
						 .call_id = dialog->call_id.data,
						 .cseq = ++dialog->local_cseq,
						 .headers = headers,
						 .body = body ? *body : (struct sip_body){ 0 },
						 .flow = dialog->config.flow ? &dialog->flow : NULL,
						 .flow_is_indirect = dialog->config.flow_is_indirect,
						 .user = dialog->user.data,
					 },
					 answered, dialog);
}

static struct sip_dialog *dialog_find(const struct sip_stack *stack, const sip_t *sip)
{
	if (!stack->dialogs.count || !sip->sip_to->a_tag)
		return NULL;
	lookup_for_each(entry, &stack->dialogs, strtoull(sip->sip_to->a_tag, NULL, 16)) {
		struct sip_dialog *dialog = container_of(entry, struct sip_dialog, entry);

		if (strcmp(dialog->call_id.data, sip->sip_call_id->i_id) != 0)
			continue;
		if (dialog->remote_tag ? strcmp(dialog->remote_tag, sip->sip_from->a_tag ?: "") == 0
				       : dialog->subscribes && sip->sip_request->rq_method == sip_method_notify)
			return dialog;
	}
	return NULL;
}

bool dialog_receive(struct sip_request *request)
{
	const sip_t *sip = request->sip;
	struct sip_dialog *dialog = dialog_find(request->stack, sip);

	if (!dialog || !dialog->config.request)
		return false;
	sip_request_authenticated(request);
	if (sip->sip_cseq->cs_seq <= dialog->remote_cseq) {
		sip_request_reply(request, &(struct sip_reply){ .status = 500, .why = "CSeq has not gone up" });
		return true;
	}
	dialog->remote_cseq = sip->sip_cseq->cs_seq;
	if (!dialog->remote_tag)
		establish(dialog, sip);
	else if (sip->sip_request->rq_method == sip_method_notify)
		refresh_target(dialog, sip);
	dialog->config.request(dialog->config.priv, request);
	return true;
}

bool sip_dialog_established(const struct sip_dialog *dialog)
{
	return dialog->remote_tag;
}

static int dialog_destroy(struct sip_dialog *dialog)
{
	struct text *texts[] = { &dialog->call_id, &dialog->from,  &dialog->to,
				 &dialog->target,  &dialog->route, &dialog->user };

	if (dialog->client)
		sip_client_abandon(dialog->client);
	lookup_del(&dialog->stack->dialogs, &dialog->entry);
	for (size_t i = 0; i < ARRAY_SIZE(texts); i++)
		text_free(texts[i]);
	return 0;
}

struct sip_dialog *sip_dialog_create(void *ctx, struct sip_stack *stack, const struct sip_dialog_config *config)
{
	struct sip_dialog *dialog = talloc_zero(ctx, struct sip_dialog);

	OSMO_ASSERT(dialog);
	dialog->stack = stack;
	dialog->config = *config;
	dialog->remote_cseq = -1;
	if (config->flow)
		dialog->flow = *config->flow;
	if (config->user)
		text_add(&dialog->user, config->user);
	lookup_add(&stack->dialogs, &dialog->entry, random_u64());
	text_add_hex(&dialog->call_id, random_u64());
	text_add_hex(&dialog->call_id, random_u64());
	text_join(&dialog->from, config->local, ";tag=");
	text_add_hex(&dialog->from, dialog->entry.hash);
	text_add(&dialog->to, config->remote);
	text_add(&dialog->target, config->target);
	text_add(&dialog->route, config->route ?: "");
	talloc_set_destructor(dialog, dialog_destroy);
	return dialog;
}
