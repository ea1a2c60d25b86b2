/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "gw/tool/link_options.h"

#include <arpa/inet.h>
#include <ctype.h>
#include <signal.h>
#include <string.h>
#include <talloc.h>

#include <osmocom/core/application.h>
#include <osmocom/core/select.h>
#include <osmocom/core/timer.h>

#include "tcap/clock.h"
#include "tcap/log.h"
#include "tcap/table.h"

#define IPA_PORT 5000
#define M3UA_PORT 2905
#define POINT_CODE_MAX 0xffffff

void link_options_init(struct link_options *options)
{
	*options = (struct link_options){
		.mtp = { .name = "switch", .point_code = 1, .peer_point_code = 2 },
		.timeout = 10 * SECOND,
	};
}

static bool take_number(const char **text, unsigned long max, uint32_t *number)
{
	unsigned long value;
	char *end;

	if (!isdigit((unsigned char)**text))
		return false;
	value = strtoul(*text, &end, 10);
	*text = end;
	*number = value;
	return value <= max;
}

bool point_code_parse(uint32_t *point_code, const char *text)
{
	char delimiter = text[strspn(text, "0123456789")];
	unsigned int outer = delimiter == '.' ? 3 : 8;
	uint32_t high, middle, low;

	if (!delimiter)
		return take_number(&text, POINT_CODE_MAX, point_code);
	if ((delimiter != '.' && delimiter != '-') || !take_number(&text, (1u << outer) - 1, &high) ||
	    *text++ != delimiter || !take_number(&text, UINT8_MAX, &middle) || *text++ != delimiter ||
	    !take_number(&text, (1u << outer) - 1, &low) || *text)
		return false;
	*point_code = (high << 8 | middle) << outer | low;
	return true;
}

static uint32_t option_point_code(const struct command_line *line)
{
	uint32_t point_code;

	if (!point_code_parse(&point_code, line->value))
		option_error(line, "expected a point code such as 2, 0.0.2 or 1-2-3");
	return point_code;
}

/* ADDRESS, ADDRESS:PORT or [ADDRESS]:PORT. */
static const char *option_endpoint(void *ctx, const struct command_line *line, uint16_t *port)
{
	const char *text = line->value + (line->value[0] == '[');
	size_t len = strcspn(text, text == line->value && strchr(text, ':') == strrchr(text, ':') ? ":" : "]");
	const char *rest = text + len + (text[len] == ']');
	char *host = talloc_strndup(ctx, text, len);
	struct in6_addr address;
	uint32_t number = 0;

	if (inet_pton(AF_INET, host, &address) != 1 && inet_pton(AF_INET6, host, &address) != 1)
		option_error(line, "expected a numeric address, such as 127.0.0.1:5000 or [::1]:5000");
	if (*rest && (*rest++ != ':' || !take_number(&rest, UINT16_MAX, &number) || *rest))
		option_error(line, "expected a port from 0 to 65535 after the address");
	*port = number;
	return host;
}

bool link_options_take(struct link_options *options, void *ctx, const struct command_line *line, int id)
{
	struct mtp_definition *mtp = &options->mtp;

	switch (id) {
	case OPTION_STP:
		mtp->remote_host = option_endpoint(ctx, line, &mtp->remote_port);
		break;
	case OPTION_M3UA:
		mtp->m3ua = true;
		break;
	case OPTION_NAME:
		if (!line->value[0] || strlen(line->value) > 32 || !osmo_identifier_valid(line->value))
			option_error(line, "expected up to 32 letters, digits, hyphens and underscores");
		mtp->name = line->value;
		break;
	case OPTION_LOCAL:
		mtp->local_host = option_endpoint(ctx, line, &mtp->local_port);
		break;
	case OPTION_OPC:
		mtp->point_code = option_point_code(line);
		break;
	case OPTION_DPC:
		mtp->peer_point_code = option_point_code(line);
		break;
	case OPTION_ROUTING_CONTEXT:
		mtp->routing_context = option_integer(line, 0, UINT32_MAX);
		break;
	case OPTION_CONNECT_TIMEOUT:
		options->timeout = option_duration(line);
		break;
	default:
		return false;
	}
	return true;
}

static void wake(__attribute__((unused)) void *priv)
{
}

void link_loop_step(int64_t deadline)
{
	struct osmo_timer_list timer = { .cb = wake };
	int64_t wait = OSMO_MIN(deadline - clock_now(), HOUR);

	if (wait > 0)
		osmo_timer_schedule(&timer, wait / SECOND, wait % SECOND);
	osmo_select_main(wait <= 0);
	osmo_timer_del(&timer);
}

struct link *link_options_connect(void *ctx, const struct link_options *options, const struct link_hooks *hooks)
{
	int64_t deadline = clock_now() + options->timeout;
	struct mtp_definition definition = options->mtp;
	struct link *link;
	char *error;

	if (!definition.remote_port)
		definition.remote_port = definition.m3ua ? M3UA_PORT : IPA_PORT;
	signal(SIGPIPE, SIG_IGN); /* the library writes IPA's greetings without MSG_NOSIGNAL */
	/* A command reports the link's state itself, once. */
	log_set_log_level(osmo_stderr_target, LOGL_ERROR);
	mtp_define(ctx, 0, &definition);
	link = link_open(ctx, 0, hooks, &error);
	if (!link) {
		command_fail("%s", error);
		return NULL;
	}
	while (!mtp_is_up(link_mtp(link)) && clock_now() < deadline)
		link_loop_step(deadline);
	if (!mtp_is_up(link_mtp(link))) {
		command_fail("no link: %s", mtp_describe(link, link_mtp(link)));
		TALLOC_FREE(link);
	}
	return link;
}

bool link_options_disconnect(struct link *link, const struct link_options *options)
{
	int64_t deadline = clock_now() + options->timeout;
	struct mtp *mtp = link_mtp(link);
	bool flushed;

	while (mtp_queued(mtp) && clock_now() < deadline)
		link_loop_step(deadline);
	flushed = mtp_is_up(mtp) && !mtp_queued(mtp);
	if (flushed) {
		mtp_hang_up(mtp);
		deadline = clock_now() + options->timeout;
		while (mtp_is_up(mtp) && clock_now() < deadline)
			link_loop_step(deadline);
		flushed = !mtp_is_up(mtp);
	}
	if (!flushed)
		command_fail("the STP may not have read everything: %s", mtp_describe(link, mtp));
	talloc_free(link);
	return flushed;
}
