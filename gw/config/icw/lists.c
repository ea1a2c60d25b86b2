/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The `icw` lines that can be repeated. Each *_index() gives the array's length for what it does not find. */
#include <ctype.h>
#include <stdlib.h>

#include "gw/config/array.h"
#include "gw/config/section.h"
#include "mapping/disposition.h"
#include "sip/auth/settings.h"
#include "sip/stack/url.h"

#define NAME_MOST 32
#define URI_MOST 512

static size_t announcement_index(const struct icw_settings *icw, const char *name)
{
	size_t i = 0;

	while (i < icw->announcement_count && strcasecmp(icw->announcements[i].name, name) != 0)
		i++;
	return i;
}

/* It must do as the user part of a URI, and not read as a number. */
static bool is_announcement_name(const char *name)
{
	struct number number;

	for (const char *c = name; *c; c++)
		if (!isalnum((unsigned char)*c) && *c != '-')
			return false;
	return strlen(name) <= NAME_MOST && strcasecmp(name, "voicemail") != 0 && number_parse(&number, name);
}

static const char *add_announcement(struct config_line *line)
{
	struct icw_settings *icw = &line->config->icw;
	struct icw_announcement added = { .name = talloc_strdup(line->config, line->argv[0]) };
	const char *why = number_parse(&added.number, config_rest(line, 1));

	if (!is_announcement_name(added.name))
		return "the name must be a word of at most " OSMO_STRINGIFY_VAL(
			NAME_MOST) " letters, digits and hyphens";
	if (!why)
		CONFIG_ARRAY_PUT(line->config, icw->announcements, icw->announcement_count,
				 announcement_index(icw, added.name), added);
	return why;
}

static const char *remove_announcement(struct config_line *line)
{
	struct icw_settings *icw = &line->config->icw;

	return CONFIG_ARRAY_REMOVE(icw->announcements, icw->announcement_count, announcement_index(icw, line->argv[0]));
}

static size_t port_index(const struct icw_settings *icw, const struct number *number)
{
	size_t i = 0;

	while (i < icw->port_count && !number_equal(&icw->ports[i].number, number))
		i++;
	return i;
}

static const char *add_port(struct config_line *line)
{
	struct icw_settings *icw = &line->config->icw;
	struct media_port added;
	const char *address;
	const char *why = number_parse(&added.number, line->argv[0]) ?: config_address(line, 1, &address);

	if (why)
		return why;
	sip_address_parse(&added.rtp, address, strtoul(line->argv[2], NULL, 10));
	for (size_t i = 0; i < icw->port_count; i++) {
		const struct media_port *port = &icw->ports[i];

		if (memcmp(&port->rtp, &added.rtp, sizeof(added.rtp)) == 0 &&
		    !number_equal(&port->number, &added.number))
			return config_cause(line, "the port with the number %s has this RTP address",
					    port->number.text);
	}
	CONFIG_ARRAY_PUT(line->config, icw->ports, icw->port_count, port_index(icw, &added.number), added);
	return NULL;
}

static const char *remove_port(struct config_line *line)
{
	struct icw_settings *icw = &line->config->icw;
	struct number number;

	return number_parse(&number, line->argv[0])
		       ?: CONFIG_ARRAY_REMOVE(icw->ports, icw->port_count, port_index(icw, &number));
}

static const char *read_pattern(struct icw_pattern *pattern, const char *text)
{
	return number_parse_pattern(&pattern->number, &pattern->is_prefix, text);
}

static bool pattern_equal(const struct icw_pattern *a, const struct icw_pattern *b)
{
	return a->is_prefix == b->is_prefix && number_equal(&a->number, &b->number);
}

static size_t access_number_index(const struct icw_settings *icw, const struct icw_pattern *pattern)
{
	size_t i = 0;

	while (i < icw->access_number_count && !pattern_equal(&icw->access_numbers[i], pattern))
		i++;
	return i;
}

static const char *add_access_number(struct config_line *line)
{
	struct icw_settings *icw = &line->config->icw;
	struct icw_pattern added;
	const char *why = read_pattern(&added, config_rest(line, 0));

	if (!why)
		CONFIG_ARRAY_PUT(line->config, icw->access_numbers, icw->access_number_count,
				 access_number_index(icw, &added), added);
	return why;
}

static const char *remove_access_number(struct config_line *line)
{
	struct icw_settings *icw = &line->config->icw;
	struct icw_pattern pattern;

	return read_pattern(&pattern, config_rest(line, 0))
		       ?: CONFIG_ARRAY_REMOVE(icw->access_numbers, icw->access_number_count,
					      access_number_index(icw, &pattern));
}

static const char *read_trigger(struct icw_trigger *trigger, const struct config_line *line)
{
	*trigger = (struct icw_trigger){ .event = event_by_name(line->argv[0]) };
	if (!event_in(trigger->event, disposition_holdable_events()))
		return "expected a call event of RFC 3910, such as TB or TAA";
	return read_pattern(&trigger->lines, line->argv[1]);
}

static size_t trigger_index(const struct icw_settings *icw, const struct icw_trigger *trigger)
{
	size_t i = 0;

	while (i < icw->trigger_count &&
	       (icw->triggers[i].event != trigger->event || !pattern_equal(&icw->triggers[i].lines, &trigger->lines)))
		i++;
	return i;
}

static bool is_sip_uri(const char *text)
{
	char copy[URI_MOST];
	url_t url;

	return OSMO_STRLCPY_ARRAY(copy, text) < sizeof(copy) && !strpbrk(copy, "<>?\"") && url_d(&url, copy) == 0 &&
	       url_is_reachable(&url);
}

static const char *add_trigger(struct config_line *line)
{
	struct icw_settings *icw = &line->config->icw;
	struct icw_trigger added;
	const char *why = read_trigger(&added, line);

	if (why)
		return why;
	if (!is_sip_uri(line->argv[2]))
		return "expected a URI such as sip:screening@192.0.2.1:5060";
	added.uri = talloc_strdup(line->config, line->argv[2]);
	added.user = line->argc > 3 ? talloc_strdup(line->config, line->argv[3]) : NULL;
	CONFIG_ARRAY_PUT(line->config, icw->triggers, icw->trigger_count, trigger_index(icw, &added), added);
	return NULL;
}

static const char *remove_trigger(struct config_line *line)
{
	struct icw_settings *icw = &line->config->icw;
	struct icw_trigger trigger;

	return read_trigger(&trigger, line)
		       ?: CONFIG_ARRAY_REMOVE(icw->triggers, icw->trigger_count, trigger_index(icw, &trigger));
}

static size_t sdp_only_index(const struct icw_settings *icw, const char *user)
{
	size_t i = 0;

	while (i < icw->sdp_only_user_count && strcmp(icw->sdp_only_users[i], user) != 0)
		i++;
	return i;
}

static const char *add_sdp_only(struct config_line *line)
{
	struct icw_settings *icw = &line->config->icw;
	const char *user = talloc_strdup(line->config, line->argc ? line->argv[0] : "*");

	CONFIG_ARRAY_PUT(line->config, icw->sdp_only_users, icw->sdp_only_user_count, sdp_only_index(icw, user), user);
	return NULL;
}

static const char *remove_sdp_only(struct config_line *line)
{
	struct icw_settings *icw = &line->config->icw;

	return CONFIG_ARRAY_REMOVE(icw->sdp_only_users, icw->sdp_only_user_count,
				   sdp_only_index(icw, line->argc ? line->argv[0] : "*"));
}

bool config_trigger_names(const struct config *config, const char *user)
{
	for (size_t i = 0; i < config->icw.trigger_count; i++) {
		if (config->icw.triggers[i].user && strcmp(config->icw.triggers[i].user, user) == 0)
			return true;
	}
	return false;
}

static bool check(struct config *config)
{
	for (size_t i = 0; i < config->icw.trigger_count; i++) {
		const char *user = config->icw.triggers[i].user;

		if (user && !users_find(config->auth->users, user))
			return config_fail(config, config_line_of(config, "icw trigger"),
					   "a trigger names the user %s, but there is none", user);
	}
	return true;
}

static const char *star(const struct icw_pattern *pattern)
{
	return pattern->is_prefix ? "*" : "";
}

static void write_lines(FILE *out, const struct config *config)
{
	const struct icw_settings *icw = &config->icw;
	char ip[SIP_ADDRESS_SIZE];

	for (size_t i = 0; i < icw->announcement_count; i++)
		fprintf(out, " icw announcement %s %s\n", icw->announcements[i].name,
			icw->announcements[i].number.text);
	for (size_t i = 0; i < icw->port_count; i++)
		fprintf(out, " icw media-port %s %s %u\n", icw->ports[i].number.text,
			sip_address_ip(ip, &icw->ports[i].rtp), icw->ports[i].rtp.port);
	for (size_t i = 0; i < icw->access_number_count; i++)
		fprintf(out, " icw access-number %s%s\n", icw->access_numbers[i].number.text,
			star(&icw->access_numbers[i]));
	for (size_t i = 0; i < icw->trigger_count; i++) {
		const struct icw_trigger *trigger = &icw->triggers[i];

		fprintf(out, " icw trigger %s %s%s %s%s%s\n", event_name(trigger->event), trigger->lines.number.text,
			star(&trigger->lines), trigger->uri, trigger->user ? " user " : "", trigger->user ?: "");
	}
	for (size_t i = 0; i < icw->sdp_only_user_count; i++)
		fprintf(out, " icw sdp-only %s\n", icw->sdp_only_users[i]);
}

static const struct config_command commands[] = {
	{ .syntax = "icw announcement NAME .NUMBER", .help = "Where an announcement is", .apply = add_announcement },
	{ .syntax = "no icw announcement NAME", .help = "Remove an announcement", .apply = remove_announcement },
	{ .syntax = "icw media-port NUMBER ADDRESS <1-65535>",
	  .help = "A media gateway's port: its routing number and RTP address",
	  .apply = add_port },
	{ .syntax = "no icw media-port NUMBER", .help = "Remove a port from the pool", .apply = remove_port },
	{ .syntax = "icw access-number .NUMBER", .help = "A call here primes the line", .apply = add_access_number },
	{ .syntax = "no icw access-number .NUMBER", .help = "Remove an access number", .apply = remove_access_number },
	{ .syntax = "icw trigger EVENT NUMBER URI", .help = "Send INVITE here at this event", .apply = add_trigger },
	{ .syntax = "icw trigger EVENT NUMBER URI user NAME",
	  .help = "The same, with this user's routes and credentials",
	  .apply = add_trigger },
	{ .syntax = "no icw trigger EVENT NUMBER", .help = "Remove a static trigger", .apply = remove_trigger },
	{ .syntax = "icw sdp-only [USER]", .help = "Send SDP alone, to all or to this user", .apply = add_sdp_only },
	{ .syntax = "no icw sdp-only [USER]", .help = "Send multipart again", .apply = remove_sdp_only },
};

const struct config_section config_icw_lists_section = {
	SECTION_COMMANDS(commands),
	.check = check,
	.write = write_lines,
};
