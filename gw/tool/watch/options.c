/* SPDX-License-Identifier: GPL-3.0-or-later */
#include <string.h>
#include <strings.h>

#include <osmocom/core/utils.h>

#include "gw/tool/watch/watch.h"

#define DEFAULT_EXPIRES 600
#define USER_VARIABLE "SPIRITS_USER"

enum {
	OPT_PROXY = OPTION_LONG_ONLY,
	OPT_LOCAL,
	OPT_DOMAIN,
	OPT_ONCE,
	OPT_PERSIST,
	OPT_EXPIRES,
	OPT_PRESENCE,
	OPT_DIALOG,
	OPT_LIST,
	OPT_CA,
	OPT_CERT,
	OPT_KEY,
	OPT_SMIME_CERT,
	OPT_SMIME_KEY,
	OPT_SMIME_PEER,
	OPT_RAW,
	OPT_TIMEOUT,
};

const struct command_option watch_option_table[] = {
	{ "server", 's', "HOST[:PORT]", "the gateway, or its sip: or sips: URI (default 127.0.0.1)" },
	{ "user", 'u', "NAME", "who you are (default $" USER_VARIABLE ", or else $USER)" },
	{ "password-file", 'p', "FILE", "read the password from the first line of FILE" },
	{ "events", 'e', "LIST",
	  "RFC 3910 mnemonics, calls, mobility or all, separated by commas (default: all that you may see)" },
	{ "persist", OPT_PERSIST, NULL, "stay subscribed after a call event (the default)" },
	{ "once", OPT_ONCE, NULL, "plain RFC 3910: a subscription ends with its first call event" },
	{ "disposition", 'd', "ACTION",
	  "hold calls (mode R), and answer each with continue, release or route:NUMBER; the default event is then TAA" },
	{ "presence", OPT_PRESENCE, NULL, "watch presence (RFC 3856) instead of events" },
	{ "dialog", OPT_DIALOG, NULL, "watch the busy lamp (RFC 4235) instead of events" },
	{ "list", OPT_LIST, NULL, "each target is a resource list (RFC 4662)" },
	{ "expires", OPT_EXPIRES, "SECONDS",
	  "how long a subscription lasts between refreshes (default 600); 0 asks for the state once" },
	{ "json", 'j', NULL, "print one JSON object a line" },
	{ "raw", OPT_RAW, "N",
	  "also print the first N NOTIFYs that have a body, whole; with --json, on standard error" },
	{ "count", 'n', "N", "stop after N lines" },
	{ "timeout", OPT_TIMEOUT, "DURATION", "stop after this long; a failure if --count is not reached" },
	{ "transport", 't', "udp|tcp|tls", "default udp; tls with a sips: server, --ca or --cert" },
	{ "proxy", OPT_PROXY, "HOST[:PORT]", "send everything through this proxy" },
	{ "local", OPT_LOCAL, "ADDRESS[:PORT]",
	  "where to listen for NOTIFYs (default: any port on the way to the server)" },
	{ "domain", OPT_DOMAIN, "NAME", "the domain in our From and in the lines' URIs (default: the server)" },
	{ "ca", OPT_CA, "FILE", "the authorities for the server's TLS certificate (default: the system's)" },
	{ "cert", OPT_CERT, "FILE", "your TLS certificate and its chain, which can stand in for a password" },
	{ "key", OPT_KEY, "FILE", "its key, if that has a file of its own" },
	{ "smime-cert", OPT_SMIME_CERT, "FILE",
	  "your S/MIME certificate: signs what we send, and decrypts what we get" },
	{ "smime-key", OPT_SMIME_KEY, "FILE", "its key, if that has a file of its own" },
	{ "smime-peer", OPT_SMIME_PEER, "FILE",
	  "the gateway's S/MIME certificate: what we send is encrypted to it, and what we get must be signed by it" },
	{ 0 },
};

static void option_place(const struct command_line *line, const char *text, struct watch_place *place)
{
	bool is_bare_ip6 = text[0] != '[' && strchr(text, ':') != strrchr(text, ':');
	size_t len = is_bare_ip6 ? strlen(text) : text[0] == '[' ? strcspn(text, "]") + 1 : strcspn(text, ":");

	if (!len || len > strlen(text) || len + 2 >= sizeof(place->host) || strpbrk(text, " \t\r\n<>\"") ||
	    (text[len] && (text[len] != ':' || !sip_port_parse(&place->port, text + len + 1))))
		option_error(line, "expected a host, with an optional :PORT");
	snprintf(place->host, sizeof(place->host), is_bare_ip6 ? "[%.*s]" : "%.*s", (int)len, text);
}

static void option_server(struct watch_options *options, const struct command_line *line, struct watch_place *place)
{
	const char *text = line->value;
	char hostport[SIP_HOST_SIZE + 8], transport[8];

	if (strncasecmp(text, "sips:", 5) == 0)
		options->transport = SIP_TLS;
	else if (url_param_copy(transport, sizeof(transport), strchr(text, ';'), "transport"))
		options->transport = sip_transport_by_name(transport);
	if (strncasecmp(text, "sip:", 4) == 0 || strncasecmp(text, "sips:", 5) == 0)
		text = (strchr(text, '@') ?: strchr(text, ':')) + 1;
	snprintf(hostport, sizeof(hostport), "%.*s", (int)strcspn(text, ";"), text);
	option_place(line, hostport, place);
}

static void option_disposition(struct watch_options *options, const struct command_line *line)
{
	struct disposition *disposition = &options->disposition;
	size_t len = strcspn(line->value, ":=");
	char action[16];

	options->decides = true;
	snprintf(action, sizeof(action), "%.*s", (int)len, line->value);
	if (!disposition_action_by_name(&disposition->action, action) ||
	    (disposition->action == DISPOSITION_ROUTE) != (line->value[len] != '\0') ||
	    (line->value[len] && number_parse(&disposition->number, line->value + len + 1)))
		option_error(line, "expected continue, release or route:NUMBER");
}

static const char **text_option(struct watch_options *options, int id)
{
	const struct {
		int id;
		const char **text;
	} texts[] = {
		{ 'u', &options->user },
		{ 'p', &options->password_file },
		{ OPT_DOMAIN, &options->domain },
		{ OPT_CA, &options->ca },
		{ OPT_CERT, &options->certificate },
		{ OPT_KEY, &options->key },
		{ OPT_SMIME_CERT, &options->smime_certificate },
		{ OPT_SMIME_KEY, &options->smime_key },
		{ OPT_SMIME_PEER, &options->smime_peer },
	};

	for (size_t i = 0; i < ARRAY_SIZE(texts); i++)
		if (texts[i].id == id)
			return texts[i].text;
	return NULL;
}

static void option_take(struct watch_options *options, const struct command_line *line, int id)
{
	static const char *const transports[] = { "udp", "tcp", "tls", NULL };

	switch (id) {
	case 's':
	case OPT_PROXY:
		option_server(options, line, id == 's' ? &options->server : &options->proxy);
		break;
	case OPT_LOCAL:
		option_place(line, line->value, &options->local);
		break;
	case 't':
		options->transport = option_choice(line, transports);
		break;
	case 'e':
		options->events |= option_events(line);
		break;
	case 'd':
		option_disposition(options, line);
		break;
	case OPT_ONCE:
	case OPT_PERSIST:
		options->once = id == OPT_ONCE;
		break;
	case OPT_PRESENCE:
	case OPT_DIALOG:
		options->packages |= 1 << (id == OPT_DIALOG ? WATCH_DIALOG : WATCH_PRESENCE);
		break;
	case OPT_LIST:
		options->is_list = true;
		break;
	case OPT_EXPIRES:
		options->expires = option_integer(line, 0, INT32_MAX);
		break;
	case 'j':
		options->json = true;
		break;
	case OPT_RAW:
		options->raw = option_integer(line, 0, INT64_MAX);
		break;
	case 'n':
		options->count = option_integer(line, 1, INT64_MAX);
		break;
	case OPT_TIMEOUT:
		options->timeout = option_duration(line);
		break;
	default:
		*text_option(options, id) = line->value;
	}
}

static void choose_packages(struct watch_options *options)
{
	if (options->is_list && !options->packages)
		options->packages = 1 << WATCH_PRESENCE;
	if (options->decides && !options->events)
		options->events = EVENT_BIT(EVENT_TAA);
	options->packages_chosen = options->packages || options->events;
	if (!options->packages_chosen)
		options->events = options->once ? EVENTS_CALL : EVENTS_CALL | EVENTS_MOBILITY;
	if (options->events && options->is_list)
		usage_error("a list has presence or dialogs, not events");
	if (options->events & EVENTS_CALL)
		options->packages |= 1 << WATCH_CALLS;
	if (options->events & EVENTS_MOBILITY)
		options->packages |= 1 << WATCH_MOBILITY;
}

static void check_target(const struct watch_options *options, const char *target)
{
	bool is_name = !options->events && (options->is_list || strpbrk(target, ":@"));
	struct number number;
	bool is_prefix = false;
	const char *why = is_name ? NULL : number_parse_pattern(&number, &is_prefix, target);

	if (is_name && (!*target || strpbrk(target, " \t\r\n<>\"")))
		why = "this is no URI";
	if (!why && is_prefix && (options->once || !options->events))
		why = "only events can be watched by prefix, and not with --once";
	if (why)
		usage_error("%s: %s", osmo_quote_str(target, -1), why);
}

void watch_options_read(struct watch_options *options, struct command_line *line)
{
	int id;

	*options = (struct watch_options){
		.server.host = "127.0.0.1",
		.transport = SIP_TRANSPORT_END,
		.user = getenv(USER_VARIABLE) ?: getenv("USER"),
		.expires = DEFAULT_EXPIRES,
	};
	while ((id = command_next_option(line)))
		option_take(options, line, id);
	options->targets = line->operands;
	options->target_count = line->operand_count;
	if (!options->target_count)
		usage_error("which line? Give its number");
	if (!options->user || !*options->user)
		usage_error("who are you? Give --user");
	if ((options->key && !options->certificate) || (options->smime_key && !options->smime_certificate))
		usage_error("a key needs its certificate");
	if (options->transport == SIP_TRANSPORT_END)
		options->transport = options->ca || options->certificate ? SIP_TLS : SIP_UDP;
	choose_packages(options);
	for (int i = 0; i < options->target_count; i++)
		check_target(options, options->targets[i]);
}
