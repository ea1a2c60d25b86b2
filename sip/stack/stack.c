/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "sip/stack/stack.h"

#include <errno.h>
#include <sys/timerfd.h>
#include <unistd.h>

#include <osmocom/core/stats.h>
#include <osmocom/core/talloc.h>
#include <osmocom/core/utils.h>

#include <sofia-sip/sip_header.h>
#include <sofia-sip/sip_util.h>

#include "sip/stack/internal.h"
#include "sip/stack/loop.h"
#include "sip/stack/transport/datagram.h"
#include "sip/stack/transport/parser.h"
#include "sip/stack/transport/resolver.h"
#include "sip/stack/transport/stream.h"

/* For one turn of the loop, so that the switch is not kept waiting. */
#define TIMERS_AT_ONCE 64

static const struct rate_ctr_desc counters[] = {
	[STACK_REQUESTS_IN] = { "requests:received", "SIP requests received" },
	[STACK_REQUESTS_REPEATED] = { "requests:repeated", "Retransmitted requests that got their earlier answer" },
	[STACK_REQUESTS_OUT] = { "requests:sent", "SIP requests sent, not counting retransmissions" },
	[STACK_RETRANSMISSIONS] = { "retransmissions", "Requests sent again for want of an answer" },
	[STACK_TIMEOUTS] = { "timeouts", "Requests that were never answered" },
	[STACK_UNREACHABLE] = { "unreachable", "Times that a request's next hop could not be reached" },
	[STACK_DNS_FAILURES] = { "dns_failures", "Names that gave no address" },
	[STACK_DROPPED_MALFORMED] = { "dropped:malformed", "Messages that are not valid SIP" },
	[STACK_DROPPED_TOO_LARGE] = { "dropped:too_large", "Messages over the size limit" },
	[STACK_DROPPED_STRAY] = { "dropped:stray", "Responses that no request waits for" },
	[STACK_DROPPED_UNREAD] = { "dropped:unread", "Datagrams lost because the socket's buffer was full" },
	[STACK_DROPPED_UNSENT] = { "dropped:unsent", "Messages that the socket or connection did not take" },
	[STACK_DROPPED_CONNECTIONS] = { "dropped:connections", "Connections over the limit" },
};

static const struct rate_ctr_group_desc counter_group = {
	.group_name_prefix = "sip",
	.group_description = "SIP transport and transactions",
	.class_id = OSMO_STATS_CLASS_GLOBAL,
	.num_ctr = ARRAY_SIZE(counters),
	.ctr_desc = counters,
};

static sip_wire_cb *test_wire;

void sip_stack_use_wire(sip_wire_cb *wire)
{
	test_wire = wire;
}

void stack_receive(struct sip_stack *stack, msg_t *msg, const struct sip_flow *flow, tport_t *connection)
{
	const sip_t *sip = sip_object(msg);

	if (sip->sip_request && sip->sip_via) {
		struct sip_request request = {
			.stack = stack, .msg = msg, .sip = sip, .flow = *flow, .connection = connection
		};

		request_receive(&request);
	} else if (sip->sip_status && !msg_has_error(msg) && sip_sanity_check(sip) == 0) {
		client_receive(stack, sip);
	} else {
		stack_count(stack,
			    sip->sip_flags & MSG_FLG_TOOLARGE ? STACK_DROPPED_TOO_LARGE : STACK_DROPPED_MALFORMED);
	}
	msg_destroy(msg);
}

void sip_stack_input(struct sip_stack *stack, const struct sip_flow *flow, const char *data, size_t len)
{
	msg_t *msg = parser_read_datagram(data, len, stack->config->max_message_size);

	if (msg)
		stack_receive(stack, msg, flow, NULL);
}

void sip_timer_start(struct sip_stack *stack, struct sip_timer *timer, int64_t delay)
{
	deadline_set(&stack->timers, &timer->deadline, monotonic_now() + delay);
}

void sip_timer_stop(struct sip_stack *stack, struct sip_timer *timer)
{
	deadline_clear(&stack->timers, &timer->deadline);
}

void sip_stack_run_timers(struct sip_stack *stack)
{
	int64_t now = monotonic_now();
	struct deadline *due;

	for (int i = 0; i < TIMERS_AT_ONCE && (due = deadlines_pop(&stack->timers, now)); i++) {
		struct sip_timer *timer = container_of(due, struct sip_timer, deadline);

		timer->fire(timer);
	}
}

static int alarm_rang(struct osmo_fd *alarm, unsigned int what)
{
	struct sip_stack *stack = alarm->data;
	uint64_t times;

	(void)what;
	if (read(alarm->fd, &times, sizeof(times)) > 0)
		stack->alarm_due = SIP_NEVER;
	return 0;
}

/* An alarm that is too early does no harm, so it is only ever brought forward: most turns need no system call. */
static void set_alarm(struct sip_stack *stack, int64_t due)
{
	struct itimerspec when = { .it_value = { due / SIP_SECOND, due % SIP_SECOND * 1000 + 1 } };

	if (due < stack->alarm_due && timerfd_settime(stack->alarm.fd, TFD_TIMER_ABSTIME, &when, NULL) == 0)
		stack->alarm_due = due;
}

void sip_stack_flush(struct sip_stack *stack, int64_t wake_by)
{
	if (stack->wire)
		return;
	datagrams_flush(stack->datagrams);
	sip_loop_prepare(stack->loop);
	set_alarm(stack, OSMO_MIN(wake_by, deadlines_next(&stack->timers)));
}

bool sip_stack_congested(const struct sip_stack *stack)
{
	return stack->datagrams && datagrams_congested(stack->datagrams);
}

/* In this order: each part may use those after it. */
static int stack_destroy(struct sip_stack *stack)
{
	clients_free(stack);
	answers_free(stack);
	TALLOC_FREE(stack->resolver);
	TALLOC_FREE(stack->streams);
	TALLOC_FREE(stack->datagrams);
	TALLOC_FREE(stack->loop);
	osmo_fd_close(&stack->alarm);
	lookup_free(&stack->dialogs);
	deadlines_free(&stack->timers);
	text_free(&stack->scratch);
	rate_ctr_group_free(stack->counters);
	return 0;
}

static bool open_listener(struct sip_stack *stack, struct listener *listener, struct text *error)
{
	const struct sip_listen *config = &listener->config;
	char address[SIP_ADDRESS_SIZE];
	const char *cause = config->transport == SIP_UDP ? datagrams_listen(stack->datagrams, listener)
							 : streams_listen(stack->streams, listener);

	if (cause)
		text_printf(error, "cannot listen for SIP on %s %s: %s", sip_transport_name(config->transport),
			    sip_address_format(address, &config->address), cause);
	return !cause;
}

static bool open_sockets(struct sip_stack *stack, struct text *error)
{
	stack->loop = sip_loop_create(stack);
	osmo_fd_setup(&stack->alarm, timerfd_create(CLOCK_MONOTONIC, TFD_NONBLOCK | TFD_CLOEXEC), OSMO_FD_READ,
		      alarm_rang, stack, 0);
	if (!stack->loop || stack->alarm.fd < 0 || osmo_fd_register(&stack->alarm) < 0) {
		text_printf(error, "cannot set up the SIP event loop: %s", strerror(errno));
		return false;
	}
	stack->datagrams = datagrams_create(stack);
	stack->streams = streams_create(stack);
	stack->resolver = resolver_create(stack);
	for (size_t i = 0; i < stack->listeners.count; i++)
		if (!open_listener(stack, &stack->listeners.all[i], error))
			return false;
	return true;
}

struct sip_stack *sip_stack_create(void *ctx, const struct sip_config *config, struct auth *auth,
				   const struct sip_stack_user *user, struct text *error)
{
	struct sip_stack *stack = talloc_zero(ctx, struct sip_stack);

	OSMO_ASSERT(stack);
	stack->config = config;
	stack->auth = auth;
	stack->user = *user;
	stack->wire = test_wire;
	stack->alarm.fd = -1;
	stack->alarm_due = SIP_NEVER;
	stack->counters = rate_ctr_group_alloc(stack, &counter_group, 0);
	listeners_init(&stack->listeners, config);
	answers_init(stack);
	pacers_init(stack);
	talloc_set_destructor(stack, stack_destroy);
	if (!stack->wire && !open_sockets(stack, error))
		TALLOC_FREE(stack);
	return stack;
}

const struct sip_address *sip_flow_local(const struct sip_stack *stack, const struct sip_flow *flow)
{
	return &stack->listeners.all[flow->listener].config.address;
}

void sip_flow_restore(struct sip_stack *stack, struct sip_flow *flow, const struct sip_address *local)
{
	flow->listener = listeners_find(&stack->listeners, flow->transport, local)->index;
}
