/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "gw/tool/secret.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

#include <openssl/evp.h>
#include <talloc.h>

#include <osmocom/core/utils.h>

#include "gw/text_file.h"
#include "gw/tool/command.h"

#define TYPED_MAX 256

static char *first_line(void *ctx, FILE *in)
{
	char *line = NULL, *secret = NULL;
	size_t size = 0;
	ssize_t len = getline(&line, &size, in);
	const char *reason;

	/* PowerShell writes UTF-16. In any other encoding the password is its bytes. */
	if (len > 0 && memchr(line, '\0', len))
		secret = text_decode(ctx, line, len & ~1, &reason);
	else if (len > 0)
		secret = talloc_strdup(ctx, line + (osmo_str_startswith(line, UTF8_BOM) ? strlen(UTF8_BOM) : 0));
	if (secret)
		secret[strcspn(secret, "\r\n")] = '\0';
	free(line);
	return secret;
}

static char *typed(void *ctx, const char *user, bool confirm)
{
	char secret[TYPED_MAX];

	if (EVP_read_pw_string(secret, sizeof(secret) - 1, talloc_asprintf(ctx, "Password for %s: ", user), confirm) !=
	    0)
		return NULL;
	return talloc_strdup(ctx, secret);
}

char *secret_read(void *ctx, const char *file, const char *user, bool confirm)
{
	FILE *in = file && strcmp(file, "-") != 0 ? fopen(file, "re") : stdin;
	const char *variable = getenv(SECRET_VARIABLE);
	char *secret;

	if (!in) {
		command_warn("%s: %s", file, strerror(errno));
		return NULL;
	}
	if (!file && variable)
		secret = talloc_strdup(ctx, variable);
	else if (in == stdin && isatty(STDIN_FILENO))
		secret = typed(ctx, user, confirm);
	else
		secret = first_line(ctx, in);
	if (in != stdin)
		fclose(in);
	if (secret && *secret)
		return secret;
	command_warn("no password for %s: type it, set " SECRET_VARIABLE " or use --password-file", user);
	return NULL;
}
