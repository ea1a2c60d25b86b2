/* SPDX-License-Identifier: GPL-3.0-or-later */
/* `show links`, `show dialogues` and `show mobile`. */
#include <inttypes.h>

#include <osmocom/core/talloc.h>

#include "gw/console/command.h"
#include "gw/part/signalling.h"
#include "gw/source/source.h"
#include "mapping/mapper.h"
#include "mapping/mobility/mobility.h"

#define SHOW "Show running system information\n"
#define DIALOGUE_ROW "%-8s %-8s %-9s %-20s %-20s %s"

struct dialogue_listing {
	struct console_call *call;
	size_t skip;
	size_t left;
};

static const char *show_links(struct console_call *call)
{
	const struct source *source;

	llist_for_each_entry(source, &call->gateway->sources, entry) {
		const char *detail = source->driver->describe ? source->driver->describe(call, source) : NULL;

		console_print(call->vty, "%s %s: %s, %" PRIu64 " messages%s%s", source_kind_name(source->config->kind),
			      source->config->name, source_state_name(source->driver->state(source)), source->messages,
			      detail ? "; " : "", detail ? detail : "");
	}
	return NULL;
}

static const char *end_text(void *ctx, const struct tcap_end *end)
{
	char *text = end->tid.len ? talloc_asprintf(ctx, "%0*" PRIx32, 2 * end->tid.len, end->tid.value)
				  : talloc_strdup(ctx, "-");

	return end->peer.has_pc ? talloc_asprintf_append(text, " pc %" PRIu32, end->peer.pc) : text;
}

static bool print_dialogue(void *priv, struct tcap_dialogue *dialogue)
{
	struct dialogue_listing *listing = priv;
	struct console_call *call = listing->call;
	const char *protocol = event_protocol_name(dialogue->user_protocol);
	int64_t idle = signalling_now(call->gateway->signalling) - tcap_dialogue_last_heard(dialogue);

	if (listing->skip) {
		listing->skip--;
		return true;
	}
	console_print(call->vty, DIALOGUE_ROW, talloc_asprintf(call, "%" PRIu64, dialogue->serial),
		      protocol ? protocol : "-", dialogue->local ? "ours" : "overheard",
		      end_text(call, &dialogue->ends[TCAP_INITIATOR]), end_text(call, &dialogue->ends[TCAP_RESPONDER]),
		      talloc_asprintf(call, "%" PRId64 " s", idle / SECOND));
	return --listing->left > 0;
}

static const char *show_dialogues(struct console_call *call)
{
	struct tcap_stack *stack = mapper_tcap(call->gateway->mapper);
	size_t page = console_page(call, 0);
	struct dialogue_listing listing = { call, (page - 1) * CONSOLE_PAGE, CONSOLE_PAGE };

	if (tcap_stack_count(stack) > listing.skip) {
		console_print(call->vty, DIALOGUE_ROW, "Dialogue", "Protocol", "Part", "Initiator", "Responder",
			      "Idle");
		tcap_stack_for_each(stack, print_dialogue, &listing);
	}
	console_print_total(call, tcap_stack_count(stack), page, "dialogue");
	return NULL;
}

static void print_field(const struct console_call *call, const char *name, const char *value)
{
	if (*value)
		console_print(call->vty, "%-7s %s", name, value);
}

static const char *show_mobile(struct console_call *call)
{
	struct gateway *gateway = call->gateway;
	char since[EVENT_TIME_SIZE] = "";
	struct number number;
	struct mobile mobile;
	const char *cause = console_number(call, call->argc, &number);

	if (cause)
		return cause;
	if (!mobility_find(mapper_mobility(gateway->mapper), &number, &gateway->boot_config->signalling.numbering,
			   &mobile))
		return "no mobile is known by this number: traffic has not shown it, and no directory lists it";
	if (mobile.since)
		event_time_format(since, &(struct timespec){ .tv_sec = mobile.since });
	print_field(call, "Number", mobile.number.text);
	print_field(call, "From", mobile.listed ? "the directory" : "traffic");
	print_field(call, "MIN", mobile.id.min);
	print_field(call, "IMSI", mobile.id.imsi);
	print_field(call, "State", mobile_state_name(mobile.state));
	print_field(call, "Since", since);
	print_field(call, "Node", mobile.node.name);
	print_field(call, "Cell", mobile.cell);
	return NULL;
}

const struct console_command console_signalling_commands[] = {
	{ "show links", SHOW "Each source, and its state\n", show_links, false },
	{ "show dialogues", SHOW "Open TCAP dialogues\n", show_dialogues, false },
	{ "show dialogues page <1-1000000>", SHOW "Open TCAP dialogues\nA later page\nIts number\n", show_dialogues,
	  false },
	{ "show mobile .NUMBER", SHOW "What is known of a mobile\nIts directory number\n", show_mobile, false },
	{ 0 },
};
