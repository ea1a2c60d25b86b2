/* SPDX-License-Identifier: GPL-3.0-or-later */
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "gw/config/section.h"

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

static bool check_readable(struct config *config, const char *words, const char *path)
{
	return !path || access(path, R_OK) == 0 ||
	       config_fail(config, config_line_of(config, words), "%s: %s", path, strerror(errno));
}

static bool check(struct config *config)
{
	const struct config_http *http = &config->http;

	if (http->key && !http->certificate)
		return config_fail(config, config_line_of(config, "http key"), "`http certificate` is missing");
	return check_readable(config, "http certificate", http->certificate) &&
	       check_readable(config, "http key", http->key);
}

static void write_listen(FILE *out, const struct config *config)
{
	if (config->http.address)
		fprintf(out, " http listen %s %u\n", config->http.address, config->http.port);
}

static const struct config_setting settings[] = {
	SETTING_PATH("http certificate .FILE", http.certificate, "Serve HTTPS with this PEM chain"),
	SETTING_PATH("http key .FILE", http.key, "The certificate's key, if it has a file of its own"),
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
