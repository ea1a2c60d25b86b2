/* SPDX-License-Identifier: GPL-3.0-or-later */
/* `spirits passwd`: the lines that stand in the configuration instead of a password. */
#include <osmocom/core/utils.h>

#include "gw/tool/commands.h"
#include "gw/tool/secret.h"
#include "sip/auth/settings.h"

static const struct command_option options[] = {
	{ "realm", 'r', "REALM", "the gateway's `sip realm` (default " AUTH_DEFAULT_REALM ")" },
	{ "user", 'u', "USER", "the user, if not given as an operand" },
	{ "password-file", 'p', "FILE", "read the password from the first line of FILE" },
	{ 0 },
};

static void print_lines(const char *user, const char *realm, const char *password)
{
	for (enum digest_algorithm algorithm = 0; algorithm < DIGEST_ALGORITHMS; algorithm++) {
		struct digest_hash hash;

		digest_ha1(&hash, algorithm, user, realm, password);
		printf("  password-hash %s %s\n", osmo_str_tolower(digest_algorithm_name(algorithm)), hash.hex);
	}
}

static int run(void *ctx, struct command_line *line)
{
	const char *realm = NULL, *user = NULL, *file = NULL, *password;
	int id, used = 0;

	while ((id = command_next_option(line)))
		*(id == 'r' ? &realm : id == 'u' ? &user : &file) = line->value;
	if (!user && used < line->operand_count)
		user = line->operands[used++];
	if (!realm && used < line->operand_count)
		realm = line->operands[used++];
	if (!user)
		usage_error("which user?");
	if (used < line->operand_count)
		usage_error("too many operands; the password is never one");
	password = secret_read(ctx, file, user, true);
	if (!password)
		return EXIT_USAGE;
	if (!realm)
		command_warn("these lines are for a gateway with no `sip realm` line; otherwise use --realm");
	print_lines(user, realm ?: AUTH_DEFAULT_REALM, password);
	return EXIT_SUCCESS;
}

const struct command passwd_command = {
	.name = "passwd",
	.summary = "print the hashed password lines for a user",
	.synopsis = "[OPTION]... USER [REALM]",
	.description =
		"Prints the lines that take the place of `password` in a `user` block. They hold for this user name and realm alone.\n"
		"The password comes from --password-file, " SECRET_VARIABLE ", a prompt or standard input.",
	.options = options,
	.examples = "spirits passwd --realm example.net alice\n",
	.run = run,
};
