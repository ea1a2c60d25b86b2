/* SPDX-License-Identifier: GPL-3.0-or-later */
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "gw/config/array.h"
#include "gw/config/section.h"
#include "sip/stack/url.h"

#define HOST_CHARACTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-."

static const char *read_advertised(struct sip_listen *listen, const char *host, const char *port)
{
	struct sip_address address;

	if (sip_address_parse(&address, host, 0))
		sip_address_host(listen->advertised_host, &address);
	else if (!host[strspn(host, HOST_CHARACTERS)] && strlen(host) < sizeof(listen->advertised_host))
		OSMO_STRLCPY_ARRAY(listen->advertised_host, host);
	else
		return "expected a host name or an IP address after `advertise`";
	listen->advertised_port = port ? strtoul(port, NULL, 10) : 0;
	return NULL;
}

static const char *read_listen(struct sip_listen *listen, const struct config_line *line)
{
	const char *address, *cause = config_address(line, 1, &address);

	*listen = (struct sip_listen){ .transport = sip_transport_by_name(line->argv[0]) };
	if (cause)
		return cause;
	sip_address_parse(&listen->address, address, strtoul(line->argv[2], NULL, 10));
	return line->argc > 3 ? read_advertised(listen, line->argv[3], line->argc > 4 ? line->argv[4] : NULL) : NULL;
}

/* Of the line for the same socket; the number of lines if there is none. */
static size_t listen_index(const struct sip_config *sip, const struct sip_listen *listen)
{
	size_t i = 0;

	while (i < sip->listen_count &&
	       ((sip->listen[i].transport == SIP_UDP) != (listen->transport == SIP_UDP) ||
		memcmp(&sip->listen[i].address, &listen->address, sizeof(listen->address)) != 0))
		i++;
	return i;
}

/* A later line for the same socket takes the earlier one's place. */
static const char *add_listen(struct config_line *line)
{
	struct sip_config *sip = &line->config->sip;
	struct sip_listen listen;
	const char *cause = read_listen(&listen, line);
	size_t i = listen_index(sip, &listen);

	if (cause)
		return cause;
	if (i == SIP_MAX_LISTENERS)
		return config_cause(line, "there can be at most %d listeners", SIP_MAX_LISTENERS);
	if (i < sip->listen_count && sip->listen[i].transport != listen.transport)
		return "TCP and TLS cannot share a port";
	sip->listen[i] = listen;
	sip->listen_count = OSMO_MAX(sip->listen_count, i + 1);
	return NULL;
}

static const char *remove_listen(struct config_line *line)
{
	struct sip_config *sip = &line->config->sip;
	struct sip_listen listen;
	const char *cause = read_listen(&listen, line);
	size_t i = listen_index(sip, &listen);

	if (i < sip->listen_count && sip->listen[i].transport != listen.transport)
		i = sip->listen_count;
	return cause ?: CONFIG_ARRAY_REMOVE(sip->listen, sip->listen_count, i);
}

static void write_listens(FILE *out, const struct config *config)
{
	const struct sip_config *sip = &config->sip;

	for (const struct sip_listen *listen = sip->listen; listen < sip->listen + sip->listen_count; listen++) {
		char ip[SIP_ADDRESS_SIZE];

		fprintf(out, " sip listen %s %s %u", sip_transport_name(listen->transport),
			sip_address_ip(ip, &listen->address), listen->address.port);
		if (listen->advertised_host[0])
			fprintf(out, " advertise %s", listen->advertised_host);
		if (listen->advertised_port)
			fprintf(out, " %u", listen->advertised_port);
		fputc('\n', out);
	}
}

static bool check_listens(struct config *config)
{
	struct sip_config *sip = &config->sip;
	const char *path = config->sip_written.resolv_conf;
	unsigned int line = config_line_of(config, "sip resolv-conf");

	if (!sip->listen_count)
		return config_fail(config, 0, "there is no `sip listen` line, such as: sip listen udp 127.0.0.1 5060");
	if (path && access(path, R_OK) < 0)
		return config_fail(config, line, "%s: %s", path, strerror(errno));
	return OSMO_STRLCPY_ARRAY(sip->resolv_conf, path) < sizeof(sip->resolv_conf) ||
	       config_fail(config, line, "the path is too long");
}

static const struct config_command listen_commands[] = {
	{ .syntax = "sip listen (udp|tcp|tls) ADDRESS <1-65535>", .help = "Serve SIP here", .apply = add_listen },
	{ .syntax = "sip listen (udp|tcp|tls) ADDRESS <1-65535> advertise HOST [<1-65535>]",
	  .help = "Serve SIP here, under another name or address",
	  .apply = add_listen },
	{ .syntax = "no sip listen (udp|tcp|tls) ADDRESS <1-65535>",
	  .help = "Serve no SIP here",
	  .apply = remove_listen },
};

static const struct config_setting listen_settings[] = {
	SETTING_PATH("sip resolv-conf .FILE", sip_written.resolv_conf, "Take the name servers from this file"),
};

const struct config_section config_sip_listen_section = {
	.restart_for = "sip listen, sip resolv-conf",
	SECTION_SETTINGS(listen_settings),
	SECTION_COMMANDS(listen_commands),
	.check = check_listens,
	.write = write_listens,
};

static bool set_outbound_proxy(struct sip_config *sip, const char *written)
{
	bool has_scheme = strncasecmp(written, "sip:", 4) == 0 || strncasecmp(written, "sips:", 5) == 0;
	char parsed[sizeof(sip->outbound_proxy)];
	url_t url;

	if (snprintf(parsed, sizeof(parsed), "%s%s", has_scheme ? "" : "sip:", written) >= (int)sizeof(parsed))
		return false;
	OSMO_STRLCPY_ARRAY(sip->outbound_proxy, parsed);
	return !strpbrk(parsed, "<>?/\"") && url_d(&url, parsed) == 0 && url_is_reachable(&url);
}

static bool check(struct config *config)
{
	struct sip_config *sip = &config->sip;

	if (config->sip_written.outbound_proxy && !set_outbound_proxy(sip, config->sip_written.outbound_proxy))
		return config_fail(config, config_line_of(config, "sip outbound-proxy"),
				   "expected a URI such as sip:192.0.2.1:5060;transport=tcp");
	return sip->min_expires <= sip->max_expires ||
	       config_fail(config,
			   config_line_of(config, "sip min-expires") ?: config_line_of(config, "sip max-expires"),
			   "`sip min-expires` is above `sip max-expires`");
}

static const struct config_setting settings[] = {
	SETTING_TEXT("sip outbound-proxy URI", sip_written.outbound_proxy, NULL,
		     "Send every request through this proxy"),
	SETTING_FLAG("sip accept-202", sip.accept_with_202, false, "Answer 202 while a subscription is pending"),
	SETTING_NUMBER("sip t1 <10-10000>", sip.t1_ms, SIP_DEFAULT_T1_MS, "RFC 3261's T1, in milliseconds"),
	SETTING_NUMBER("sip min-expires <1-3600>", sip.min_expires, SIP_DEFAULT_MIN_EXPIRES,
		       "The shortest subscription, in seconds"),
	SETTING_NUMBER("sip max-expires <1-31536000>", sip.max_expires, SIP_DEFAULT_MAX_EXPIRES,
		       "The longest subscription, in seconds"),
	SETTING_NUMBER("sip disposition-timeout <50-30000>", sip.disposition_timeout_ms,
		       SIP_DEFAULT_DISPOSITION_TIMEOUT_MS, "How long mode R holds a call, in milliseconds"),
	SETTING_NUMBER("sip location-interval <0-3600>", sip.location_interval, SIP_DEFAULT_LOCATION_INTERVAL,
		       "Seconds between location updates"),
	SETTING_NUMBER("sip limit message-size <1300-1048576>", sip.max_message_size, SIP_DEFAULT_MESSAGE_SIZE,
		       "Bytes in a message that we read"),
	SETTING_NUMBER("sip limit connections <1-1000000>", sip.max_connections, SIP_DEFAULT_CONNECTIONS,
		       "TCP and TLS connections"),
	SETTING_NUMBER("sip limit events <1-10000>", sip.max_events, SIP_DEFAULT_EVENTS, "Events in a SUBSCRIBE"),
	SETTING_NUMBER("sip limit user-subscriptions <1-100000000>", sip.max_user_subscriptions,
		       SIP_DEFAULT_USER_SUBSCRIPTIONS, "Subscriptions of one user"),
	SETTING_NUMBER("sip limit subscriptions <1-100000000>", sip.max_subscriptions, SIP_DEFAULT_SUBSCRIPTIONS,
		       "Subscriptions in all"),
	SETTING_NUMBER("sip limit backlog <1-1000000>", sip.max_backlog, SIP_DEFAULT_BACKLOG,
		       "Events that wait for one subscriber"),
};

const struct config_section config_sip_section = {
	SECTION_SETTINGS(settings),
	.check = check,
};
