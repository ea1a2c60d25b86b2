/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "sip/stack/client/client.h"

#include <stdio.h>

#include <osmocom/core/talloc.h>

#include "sip/auth/auth.h"
#include "sip/stack/client/transaction.h"
#include "sip/util/memory.h"
#include "sip/util/random.h"

#define T2_IN_T1 8 /* 4 s with the usual T1 */
#define TIMER_C (300 * SIP_SECOND)

static bool is_method(const struct sip_client *client, const char *method)
{
	return strcmp(client->request.method, method) == 0;
}

static void client_free(struct sip_client *client)
{
	llist_del(&client->wait.entry);
	sip_timer_stop(client->stack, &client->timer);
	lookup_del(&client->stack->clients, &client->entry);
	talloc_free(client->credentials);
	text_free(&client->accepted_tags);
	free(client);
}

static void finish(struct sip_client *client, int status, const sip_t *response)
{
	sip_client_cb *answered = client->answered;
	void *priv = client->priv;

	if (client->is_invite && response) {
		client->answered = NULL;
		client->state = CLIENT_COMPLETED;
		llist_del_init(&client->wait.entry);
		sip_timer_start(client->stack, &client->timer, stack_transaction_timeout(client->stack));
	} else {
		client_free(client);
	}
	if (answered)
		answered(priv, status, response);
}

static void way_broke(struct sip_client *client)
{
	llist_del_init(&client->wait.entry);
	client->state = CLIENT_BROKEN;
	sip_timer_start(client->stack, &client->timer, 0);
}

void client_fail(struct sip_client *client)
{
	client->way = WAY_FIXED;
	way_broke(client);
}

static void connection_lost(struct stream_waiter *waiter)
{
	struct sip_client *client = container_of(waiter, struct sip_client, wait.stream);

	/* The phone is ringing already; another way would ring it again. */
	if (client->is_invite && client->state == CLIENT_PROCEEDING)
		client_fail(client);
	else
		way_broke(client);
}

static void wait_until(struct sip_client *client, int64_t due)
{
	deadline_set(&client->stack->timers, &client->timer.deadline, OSMO_MIN(due, client->give_up_at));
}

static void send_and_wait(struct sip_client *client)
{
	enum stream_result result;
	bool repeats;

	client->wait.stream.lost = connection_lost;
	result = route_send(client, outgoing_write(client, &client->request), &client->wait.stream);
	repeats = client->flow.transport == SIP_UDP || result == STREAM_BUSY || client->way == WAY_UPGRADE;
	if (result == STREAM_FAILED)
		way_broke(client);
	else
		wait_until(client, repeats ? monotonic_now() + client->interval : SIP_NEVER);
}

void client_transmit(struct sip_client *client)
{
	client->state = CLIENT_TRYING;
	client->interval = stack_t1(client->stack);
	client->give_up_at = monotonic_now() + stack_transaction_timeout(client->stack);
	if (is_method(client, "ACK")) {
		/* Nothing answers it. If it is lost, the 2xx comes again. */
		route_send(client, outgoing_write(client, &client->request), NULL);
		client->state = CLIENT_COMPLETED;
		sip_timer_start(client->stack, &client->timer, 0);
		return;
	}
	send_and_wait(client);
}

/* Timers A and E. */
static void retransmit(struct sip_client *client)
{
	const int64_t t2 = T2_IN_T1 * stack_t1(client->stack);

	if (!llist_empty(&client->wait.entry)) {
		/* TCP was tried for the size alone. A firewall that drops it must not hold the request up. */
		if (!streams_abort_connect(client->stack->streams, &client->flow))
			wait_until(client, SIP_NEVER);
		return;
	}
	if (client->is_invite)
		client->interval *= 2;
	else
		client->interval = client->state == CLIENT_PROCEEDING ? t2 : OSMO_MIN(2 * client->interval, t2);
	stack_count(client->stack, STACK_RETRANSMISSIONS);
	send_and_wait(client);
}

static void no_way_left(struct sip_client *client)
{
	const int64_t t1 = stack_t1(client->stack), age = monotonic_now() - client->started;

	stack_count(client->stack, STACK_UNREACHABLE);
	if (!client->request.patient || client->too_large || age >= stack_transaction_timeout(client->stack)) {
		finish(client, 503, NULL);
		return;
	}
	client->state = CLIENT_RESTING;
	client->way = WAY_CONNECTION;
	client->target = 0;
	sip_timer_start(client->stack, &client->timer, OSMO_MIN(age + t1, T2_IN_T1 * t1));
}

static void take_new_branch(struct sip_client *client)
{
	lookup_del(&client->stack->clients, &client->entry);
	lookup_add(&client->stack->clients, &client->entry, random_u64());
}

static void time_out(struct sip_client *client)
{
	stack_count(client->stack, STACK_TIMEOUTS);
	if (client->state == CLIENT_TRYING && !client->cancelling && route_skip_silent(client)) {
		llist_del_init(&client->wait.entry);
		take_new_branch(client);
		client_start(client);
		return;
	}
	if (client->is_invite && client->state == CLIENT_PROCEEDING && !client->cancelling)
		invite_cancel(client);
	finish(client, 408, NULL);
}

static void timer_fired(struct sip_timer *timer)
{
	struct sip_client *client = container_of(timer, struct sip_client, timer);

	if (client->state == CLIENT_COMPLETED) {
		client_free(client);
	} else if (client->state == CLIENT_BROKEN && !client->cancelling && route_advance(client)) {
		client->state = CLIENT_ROUTING;
		route_find(client);
	} else if (client->state == CLIENT_BROKEN) {
		no_way_left(client);
	} else if (client->state == CLIENT_RESTING) {
		client_start(client);
	} else if (monotonic_now() < client->give_up_at) {
		retransmit(client);
	} else {
		time_out(client);
	}
}

static void paced(struct pacer_waiter *waiter)
{
	route_find(container_of(waiter, struct sip_client, wait.pacer));
}

void client_start(struct sip_client *client)
{
	client->state = CLIENT_ROUTING;
	client->wait.pacer.go = paced;
	if (pacer_admit(client->pacer, &client->wait.pacer))
		route_find(client);
}

struct sip_client *client_create(struct sip_stack *stack, const struct sip_outgoing *request, uint64_t branch)
{
	struct sip_client *client = must_alloc(sizeof(*client) + outgoing_size(request));

	*client = (struct sip_client){ .stack = stack, .timer.fire = timer_fired, .started = monotonic_now() };
	outgoing_copy(&client->request, client->strings, request);
	if (request->flow) {
		client->origin = *request->flow;
		client->request.flow = &client->origin;
	}
	client->is_invite = is_method(client, "INVITE");
	client->pacer = route_pacer(client);
	INIT_LLIST_HEAD(&client->wait.entry);
	lookup_add(&stack->clients, &client->entry, branch);
	stack_count(stack, STACK_REQUESTS_OUT);
	return client;
}

struct sip_client *sip_client_send(struct sip_stack *stack, const struct sip_outgoing *request, sip_client_cb *answered,
				   void *priv)
{
	struct sip_client *client = client_create(stack, request, random_u64());

	client->answered = answered;
	client->priv = priv;
	client_start(client);
	return client;
}

struct sip_client *sip_client_redirect(struct sip_client *client, const char *target, const struct sip_flow *flow,
				       bool flow_is_indirect)
{
	struct sip_outgoing request = client->request;
	struct sip_client *successor;

	request.target = target;
	request.flow = flow;
	request.flow_is_indirect = flow_is_indirect;
	/* With the same branch, so that a peer that did get it sees a retransmission. */
	successor = client_create(client->stack, &request, client->entry.hash);
	successor->answered = client->answered;
	successor->priv = client->priv;
	successor->challenges = client->challenges;
	successor->credentials = client->credentials;
	client->credentials = NULL;
	client_free(client);
	client_start(successor);
	return successor;
}

void sip_client_abandon(struct sip_client *client)
{
	client->answered = NULL;
	if (!client->is_invite)
		return;
	client->cancelling = true;
	if (client->state == CLIENT_ROUTING)
		client_free(client);
	else if (client->state == CLIENT_PROCEEDING)
		invite_cancel(client);
}

/* A proxy and the far end may each want their own, but a second answer to the same one replaces the first. */
static void keep_credentials(struct sip_client *client, char *answer)
{
	char *earlier = client->credentials;
	bool both = earlier && earlier[0] != answer[0];

	client->credentials = talloc_asprintf(client->stack, "%s%s", both ? earlier : "", answer);
	talloc_free(earlier);
	talloc_free(answer);
}

/* Sends the request again with credentials, as a new transaction. */
static bool answer_challenge(struct sip_client *client, const sip_t *response)
{
	struct sip_stack *stack = client->stack;
	struct text uri = { 0 };
	char *answer;

	if (!client->request.user || client->cancelling || client->challenges == SIP_CLIENT_CHALLENGES_MOST)
		return false;
	outgoing_write_uri(&uri, &client->request);
	answer = auth_answer(stack, stack->auth, client->request.user, response, client->request.method, uri.data);
	text_free(&uri);
	if (!answer)
		return false;
	keep_credentials(client, answer);
	client->challenges++;
	client->request.cseq++;
	take_new_branch(client);
	/* The challenge may come by a way that was given up. The request then leaves once it has a new one. */
	if (client->state == CLIENT_TRYING || client->state == CLIENT_PROCEEDING) {
		llist_del_init(&client->wait.entry);
		client_transmit(client);
	}
	return true;
}

static void provisional(struct sip_client *client, const sip_t *response)
{
	bool is_first = client->state == CLIENT_TRYING;

	client->state = CLIENT_PROCEEDING;
	if (!client->is_invite)
		return;
	if (is_first && client->cancelling) {
		invite_cancel(client);
	} else if (!client->cancelling) {
		client->give_up_at = monotonic_now() + TIMER_C;
		wait_until(client, SIP_NEVER);
	}
	if (client->answered)
		client->answered(client->priv, response->sip_status->st_status, response);
}

static struct sip_client *client_find(const struct sip_stack *stack, const char *branch, const char *method)
{
	if (!branch || strncmp(branch, BRANCH_COOKIE, strlen(BRANCH_COOKIE)) != 0)
		return NULL;
	lookup_for_each(entry, &stack->clients, strtoull(branch + strlen(BRANCH_COOKIE), NULL, 16)) {
		struct sip_client *client = container_of(entry, struct sip_client, entry);

		if (is_method(client, method))
			return client;
	}
	return NULL;
}

void client_receive(struct sip_stack *stack, const sip_t *response)
{
	struct sip_client *client = client_find(stack, response->sip_via->v_branch, response->sip_cseq->cs_method_name);
	int status = response->sip_status->st_status;

	if (!client || status < 100) {
		stack_count(stack, STACK_DROPPED_STRAY);
		return;
	}
	if (client->state == CLIENT_TRYING) {
		if (client->target)
			route_note_standby(client);
		pacer_answered(client->pacer);
	}
	if (status < 200) {
		if (client->state == CLIENT_TRYING || client->state == CLIENT_PROCEEDING)
			provisional(client, response);
		return;
	}
	if (client->is_invite)
		invite_acknowledge(client, response);
	if (client->state != CLIENT_COMPLETED &&
	    !((status == 401 || status == 407) && answer_challenge(client, response)))
		finish(client, status, response);
}

void client_bounced(struct sip_stack *stack, const char *quote)
{
	const char *branch = strstr(quote, ";branch=");
	struct sip_client *client;
	char method[16];

	if (!branch || sscanf(quote, "%15[A-Z]", method) != 1)
		return;
	client = client_find(stack, branch + strlen(";branch="), method);
	if (client && client->state == CLIENT_TRYING && (!client->request.patient || client->has_other_targets))
		way_broke(client);
}

int64_t sip_client_started(const struct sip_client *client)
{
	return client->started;
}

size_t sip_clients_waiting(const struct sip_stack *stack)
{
	return stack->clients.count;
}

static void free_entry(struct lookup_entry *entry, void *priv)
{
	(void)priv;
	client_free(container_of(entry, struct sip_client, entry));
}

void clients_free(struct sip_stack *stack)
{
	lookup_walk(&stack->clients, free_entry, NULL);
	lookup_free(&stack->clients);
}
