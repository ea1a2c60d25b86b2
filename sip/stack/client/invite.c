/* SPDX-License-Identifier: GPL-3.0-or-later */
/* What only an INVITE needs: ACK and CANCEL (RFC 3261, 9.1, 13.2.2.4 and 17.1.1.3). */
#include "sip/stack/client/transaction.h"

/* The INVITE's addressing, without its contents. */
static struct sip_outgoing derive(const struct sip_client *client, const char *method)
{
	struct sip_outgoing request = client->request;

	request.method = method;
	request.headers = NULL;
	request.body = (struct sip_body){ 0 };
	return request;
}

void invite_cancel(struct sip_client *client)
{
	struct sip_outgoing request = derive(client, "CANCEL");
	struct sip_client *cancel;

	request.user = NULL;
	cancel = client_create(client->stack, &request, client->entry.hash);
	cancel->way = WAY_FIXED;
	cancel->flow = client->flow;
	client_start(cancel);
	client->give_up_at = monotonic_now() + stack_transaction_timeout(client->stack);
	deadline_set(&client->stack->timers, &client->timer.deadline, client->give_up_at);
}

/* Whether this 2xx is the first of its dialog, and the owner will not hear of it: it crossed our CANCEL, or a second
 * phone answered too. */
static bool is_unwanted(struct sip_client *client, const char *tag)
{
	struct text *seen = &client->accepted_tags;
	size_t old_len = seen->len;

	text_join(seen, "\n", tag, "\n");
	if (memmem(seen->data, old_len, seen->data + old_len, seen->len - old_len) || old_len > SIP_HOST_SIZE) {
		text_truncate(seen, old_len);
		return false;
	}
	return !client->answered;
}

static void acknowledge_success(struct sip_client *client, const sip_t *response, struct sip_outgoing *request)
{
	struct text target = { 0 }, route = { 0 };

	if (response->sip_contact && url_is_reachable(response->sip_contact->m_url)) {
		text_add_target(&target, response->sip_contact);
		request->target = target.data;
	}
	text_add_route_set(&route, response->sip_record_route, true);
	request->route = route.data;
	request->headers = client->credentials;
	sip_client_send(client->stack, request, NULL, NULL);
	if (is_unwanted(client, response->sip_to->a_tag ?: "")) {
		request->method = "BYE";
		request->headers = NULL;
		request->cseq++;
		sip_client_send(client->stack, request, NULL, NULL);
	}
	text_free(&target);
	text_free(&route);
}

void invite_acknowledge(struct sip_client *client, const sip_t *response)
{
	struct sip_outgoing request = derive(client, "ACK");
	struct text to = { 0 };

	text_add_header_value(&to, response->sip_to);
	request.to = text_string(&to);
	if (response->sip_status->st_status < 300)
		acknowledge_success(client, response, &request);
	else
		route_send(client, outgoing_write(client, &request), NULL);
	text_free(&to);
}
