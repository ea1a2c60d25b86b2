/* SPDX-License-Identifier: GPL-3.0-or-later */
#include <stdlib.h>

#include "gw/config/section.h"
#include "gw/text_file.h"
#include "sip/crypto/certificate.h"

static const char *set_listen(struct config_line *line)
{
	line->config->http.port = strtoul(line->argv[1], NULL, 10);
	return config_address(line, 0, &line->config->http.address);
}

static const char *unset_listen(struct config_line *line)
{
	line->config->http.address = NULL;
	return NULL;
}

static bool check(struct config *config)
{
	struct config_http *http = &config->http;
	const char *error = NULL;

	if (!http->certificate)
		return !http->key ||
		       config_fail(config, config_line_of(config, "http key"), "`http certificate` is missing");
	if (certificate_load_with_key(config, http->certificate, http->key, &error))
		http->certificate_pem = text_file_read(config, http->certificate, &error);
	if (http->certificate_pem)
		http->key_pem = text_file_read(config, http->key ? http->key : http->certificate, &error);
	return http->key_pem || config_fail(config, config_line_of(config, "http certificate"), "%s", error);
}

static void write_listen(FILE *out, const struct config *config)
{
	if (config->http.address)
		fprintf(out, " http listen %s %u\n", config->http.address, config->http.port);
}

static const struct config_setting settings[] = {
	SETTING_PATH("http certificate .FILE", http.certificate, "Serve HTTPS with this PEM chain"),
	SETTING_PATH("http key .FILE", http.key, "The certificate's key, if it has a file of its own"),
	SETTING_NUMBER("http limit address-connections <1-4096>", http.address_connections, 0,
		       "Connections from one address"),
};

static const struct config_command commands[] = {
	{ .syntax = "http listen ADDRESS <1-65535>", .help = "Serve HTTP here", .apply = set_listen },
	{ .syntax = "no http listen", .help = "Serve no HTTP", .apply = unset_listen },
};

const struct config_section config_http_section = {
	SECTION_SETTINGS(settings),
	SECTION_COMMANDS(commands),
	.check = check,
	.write = write_listen,
};
