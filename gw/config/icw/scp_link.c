/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The `scp-link` lines. */
#include <stdlib.h>

#include "gw/config/array.h"
#include "gw/config/section.h"

#define PEERS_MOST 64

static const char *read_address(const struct config_line *line, struct sip_address *address)
{
	const char *ip;
	const char *why = config_address(line, 0, &ip);

	if (!why)
		sip_address_parse(address, ip, line->argc > 1 ? strtoul(line->argv[1], NULL, 10) : 0);
	return why;
}

static const char *set_listen(struct config_line *line)
{
	line->config->scp_link.listen = (struct sip_address){ 0 };
	return line->argc ? read_address(line, &line->config->scp_link.listen) : NULL;
}

static size_t peer_index(const struct config_scp_link *link, const struct sip_address *peer)
{
	size_t i = 0;

	while (i < link->peer_count && memcmp(&link->peers[i], peer, sizeof(*peer)) != 0)
		i++;
	return i;
}

static const char *add_peer(struct config_line *line)
{
	struct config_scp_link *link = &line->config->scp_link;
	struct sip_address peer;
	const char *why = read_address(line, &peer);

	if (why)
		return why;
	if (sip_address_is_any(&peer))
		return "name the SCP's own address";
	if (peer_index(link, &peer) == PEERS_MOST)
		return "there can be at most " OSMO_STRINGIFY_VAL(PEERS_MOST) " peers";
	CONFIG_ARRAY_PUT(line->config, link->peers, link->peer_count, peer_index(link, &peer), peer);
	return NULL;
}

static const char *remove_peer(struct config_line *line)
{
	struct config_scp_link *link = &line->config->scp_link;
	struct sip_address peer;

	return read_address(line, &peer) ?: CONFIG_ARRAY_REMOVE(link->peers, link->peer_count, peer_index(link, &peer));
}

static bool check(struct config *config)
{
	const struct config_scp_link *link = &config->scp_link;

	if (link->listen.port && !link->peer_count)
		return config_fail(config, config_line_of(config, "scp-link listen"), "`scp-link peer` is missing");
	if (link->peer_count && !link->listen.port)
		return config_fail(config, config_line_of(config, "scp-link peer"), "`scp-link listen` is missing");
	for (size_t i = 0; i < link->peer_count; i++)
		if (sip_address_is_ip4(&link->peers[i]) != sip_address_is_ip4(&link->listen))
			return config_fail(config, config_line_of(config, "scp-link listen"),
					   "this address and the peers' must be all IPv4, or all IPv6");
	return true;
}

static void write_address(FILE *out, const char *keyword, const struct sip_address *address)
{
	char ip[SIP_ADDRESS_SIZE];

	fprintf(out, " scp-link %s %s", keyword, sip_address_ip(ip, address));
	if (address->port)
		fprintf(out, " %u", address->port);
	fputc('\n', out);
}

static void write_lines(FILE *out, const struct config *config)
{
	if (config->scp_link.listen.port)
		write_address(out, "listen", &config->scp_link.listen);
	for (size_t i = 0; i < config->scp_link.peer_count; i++)
		write_address(out, "peer", &config->scp_link.peers[i]);
}

static const struct config_setting settings[] = {
	SETTING_NUMBER("scp-link server-id <1-2147483647>", scp_link.server_id, 1, "What we tell an SCP that binds"),
};

static const struct config_command commands[] = {
	{ .syntax = "scp-link listen ADDRESS <1-65535>", .help = "Serve SCPs on this UDP port", .apply = set_listen },
	{ .syntax = "no scp-link listen", .help = "Serve no SCP", .apply = set_listen },
	{ .syntax = "scp-link peer ADDRESS", .help = "An SCP that may bind", .apply = add_peer },
	{ .syntax = "scp-link peer ADDRESS <1-65535>", .help = "The same, from this port only", .apply = add_peer },
	{ .syntax = "no scp-link peer ADDRESS", .help = "Remove an SCP", .apply = remove_peer },
	{ .syntax = "no scp-link peer ADDRESS <1-65535>", .help = "Remove an SCP", .apply = remove_peer },
};

const struct config_section config_scp_link_section = {
	.restart_for = "scp-link",
	SECTION_SETTINGS(settings),
	SECTION_COMMANDS(commands),
	.check = check,
	.write = write_lines,
};
