/* SPDX-License-Identifier: GPL-3.0-or-later */
#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "gw/config/section.h"
#include "sip/crypto/certificate.h"
#include "sip/crypto/smime.h"

#define RIGHT_NAMES "calls, mobility or control"

static const struct value_string smime_words[] = {
	{ SMIME_SIGN, "sign" },
	{ SMIME_ENCRYPT, "encrypt" },
	{ SMIME_REQUIRE, "require" },
	{ SMIME_KEY_ID, "key-id" },
	{ 0, NULL },
};

/* What follows `allow` or `route-to`. */
struct pattern {
	struct number number;
	bool is_prefix;
	unsigned int rights;
};

static struct user *user_of(const struct config_line *line)
{
	return line->block;
}

static const char *open_user(struct config_line *line)
{
	struct user *user = users_add(line->config->auth->users, line->argv[0]);

	if (!user)
		return config_cause(line, "a name has at most %d characters, and no control character", USER_NAME_MAX);
	user->line = line->number;
	line->block = user;
	return NULL;
}

static const char *remove_user(struct config_line *line)
{
	struct user *user = users_find(line->config->auth->users, line->argv[0]);

	if (!user)
		return "there is no such user";
	if (line->live && config_trigger_names(line->config, user->name))
		return "an `icw trigger` names this user";
	user_free(user);
	return NULL;
}

/* A new password, in either form, ends the old one in the other. */
static const char *set_password(struct config_line *line)
{
	struct user *user = user_of(line);

	memset(user->hashed, 0, sizeof(user->hashed));
	talloc_free(user->password);
	user->password = line->argc ? talloc_steal(user, config_rest(line, 0)) : NULL;
	return NULL;
}

static const char *set_password_hash(struct config_line *line)
{
	struct user *user = user_of(line);
	enum digest_algorithm algorithm;
	const char *hex = line->argv[1];

	digest_algorithm_by_name(&algorithm, line->argv[0]);
	if (!osmo_is_hexstr(hex, digest_hex_len(algorithm), digest_hex_len(algorithm), true))
		return config_cause(line, "expected %zu hex digits from `spirits passwd`", digest_hex_len(algorithm));
	osmo_str_tolower_buf(user->hashed[algorithm].hex, sizeof(user->hashed[algorithm].hex), hex);
	TALLOC_FREE(user->password);
	return NULL;
}

/* The number may be written in several words. The rights start at the first word that starts with a letter. */
static const char *pattern_read(struct pattern *pattern, const struct config_line *line)
{
	char *text = config_rest(line, 0), *rights = text, *word;
	const char *cause = NULL;

	while ((rights = strchr(rights, ' ')) && !isalpha((unsigned char)rights[1]))
		rights++;
	if (rights)
		*rights++ = '\0';
	pattern->rights = 0;
	cause = number_parse_pattern(&pattern->number, &pattern->is_prefix, text);
	while (!cause && (word = strsep(&rights, " ,"))) {
		if (*word && !right_by_name(word))
			cause = config_cause(line, "`%s` is no right: expected " RIGHT_NAMES, word);
		pattern->rights |= right_by_name(word);
	}
	talloc_free(text);
	return cause;
}

static const char *add_allow(struct config_line *line)
{
	struct pattern pattern;
	const char *cause = pattern_read(&pattern, line);

	if (cause || !pattern.rights)
		return cause ?: "expected a right after the number: " RIGHT_NAMES;
	grants_add(user_of(line)->allow, &pattern.number, pattern.is_prefix, pattern.rights);
	return NULL;
}

static const char *add_route_to(struct config_line *line)
{
	struct pattern pattern;
	const char *cause = pattern_read(&pattern, line);

	if (cause || pattern.rights)
		return cause ?: "expected only a number or a prefix";
	grants_add(user_of(line)->route_to, &pattern.number, pattern.is_prefix, RIGHT_CONTROL);
	return NULL;
}

/* A line that is to go may be named in another form than it was written in. */
static void apply_numbering(const struct config_line *line)
{
	if (!line->live && config_numbering_section.check(line->config))
		users_set_numbering(line->config->auth->users, line->config->plan);
}

static const char *revoke_from(struct grants *grants, const struct config_line *line)
{
	struct pattern pattern;
	const char *cause = pattern_read(&pattern, line);

	apply_numbering(line);
	if (cause || grants_revoke(grants, &pattern.number, pattern.is_prefix, pattern.rights ?: RIGHTS_ALL))
		return cause;
	return "the user has no such line";
}

static const char *remove_allow(struct config_line *line)
{
	return revoke_from(user_of(line)->allow, line);
}

static const char *remove_route_to(struct config_line *line)
{
	return revoke_from(user_of(line)->route_to, line);
}

static const char *add_identity(struct config_line *line)
{
	return user_add_identity(user_of(line), line->argv[0]);
}

static const char *remove_identity(struct config_line *line)
{
	apply_numbering(line);
	return user_remove_identity(user_of(line), line->argv[0]) ? NULL : "the user has no such identity";
}

static const char *set_max_subscriptions(struct config_line *line)
{
	user_of(line)->max_subscriptions = line->argc ? strtoul(line->argv[0], NULL, 10) : 0;
	return NULL;
}

static const char *set_login(struct config_line *line)
{
	user_of(line)->notify_login = config_login(user_of(line), line);
	return NULL;
}

static const char *smime_fault(const struct config *config, const struct user *user)
{
	const struct smime_link link = smime_link_to(config->auth, user);

	return smime_link_fault(&link);
}

/* In a file, what the policy needs may come on a later line. */
static const char *set_smime(const struct config_line *line, struct certificate *certificate, unsigned int policy)
{
	struct user *user = user_of(line), trial = *user;
	const char *fault;

	trial.smime_certificate = certificate;
	trial.smime_policy = policy;
	fault = line->live ? smime_fault(line->config, &trial) : NULL;
	if (fault)
		return fault;
	if (certificate != user->smime_certificate)
		talloc_free(user->smime_certificate);
	user->smime_certificate = talloc_steal(user, certificate);
	user->smime_policy = policy;
	return NULL;
}

static const char *set_smime_certificate(struct config_line *line)
{
	const char *error = NULL;
	struct certificate *certificate = line->argc ? certificate_load(line->ctx, config_path(line, 0), &error) : NULL;

	return error ?: set_smime(line, certificate, user_of(line)->smime_policy);
}

static const char *add_smime(struct config_line *line)
{
	const struct user *user = user_of(line);

	return set_smime(line, user->smime_certificate,
			 user->smime_policy | get_string_value(smime_words, line->argv[0]));
}

static const char *remove_smime(struct config_line *line)
{
	const struct user *user = user_of(line);

	return set_smime(line, user->smime_certificate,
			 user->smime_policy & ~get_string_value(smime_words, line->argv[0]));
}

static bool check(struct config *config)
{
	const struct user *user;

	users_set_numbering(config->auth->users, config->plan);
	llist_for_each_entry(user, &config->auth->users->list, entry) {
		const char *fault = smime_fault(config, user);

		if (fault)
			return config_fail(config, user->line, "%s", fault);
	}
	return true;
}

static bool hand_over(struct config *to, struct config *from)
{
	to->auth->users = talloc_steal(to->auth, from->auth->users);
	return true;
}

static void write_grants(FILE *out, const char *keyword, const struct grants *grants, unsigned int shown)
{
	const struct grant *grant;

	llist_for_each_entry(grant, &grants->list, entry) {
		fprintf(out, "  %s %s%s", keyword, grant->written, grant->is_prefix ? "*" : "");
		for (unsigned int rights = grant->rights & shown; rights; rights &= rights - 1)
			fprintf(out, " %s", right_name(rights));
		fputc('\n', out);
	}
}

static void write_user(FILE *out, const struct config *config, const struct user *user)
{
	const struct identity *identity;

	fprintf(out, " user %s\n", user->name);
	if (user->password)
		fprintf(out, "  password %s\n", user->password);
	for (enum digest_algorithm algorithm = 0; algorithm < DIGEST_ALGORITHMS; algorithm++)
		if (user->hashed[algorithm].hex[0])
			fprintf(out, "  password-hash %s %s\n", osmo_str_tolower(digest_algorithm_name(algorithm)),
				user->hashed[algorithm].hex);
	llist_for_each_entry(identity, &user->identities, entry)
		fprintf(out, "  identity %s\n", identity->written);
	write_grants(out, "allow", user->allow, RIGHTS_ALL);
	write_grants(out, "route-to", user->route_to, 0);
	if (user->max_subscriptions)
		fprintf(out, "  max-subscriptions %u\n", user->max_subscriptions);
	if (user->notify_login.username)
		fprintf(out, "  notify-login %s password %s\n", user->notify_login.username,
			user->notify_login.password);
	if (user->smime_certificate)
		fprintf(out, "  smime certificate %s\n", config_path_text(config, user->smime_certificate->file));
	for (const struct value_string *word = smime_words; word->str; word++)
		if (user->smime_policy & word->value)
			fprintf(out, "  smime %s\n", word->str);
}

static void write_users(FILE *out, const struct config *config)
{
	const struct user *user;

	llist_for_each_entry(user, &config->auth->users->list, entry)
		write_user(out, config, user);
}

static const struct config_command commands[] = {
	{ "user NAME", "Somebody who may subscribe", open_user, BLOCK_SPIRITS, BLOCK_USER },
	{ "no user NAME", "Remove a user, and end their subscriptions", remove_user, .in = BLOCK_SPIRITS },
	{ "password .PASSWORD", "The password, in clear", set_password, .in = BLOCK_USER },
	{ "no password", "Remove the password, in either form", set_password, .in = BLOCK_USER },
	{ "password-hash (md5|sha-256) HEX", "A line from `spirits passwd`", set_password_hash, .in = BLOCK_USER },
	{ "identity URI", "The user's name in a certificate or an assertion", add_identity, .in = BLOCK_USER },
	{ "no identity URI", "Remove an identity", remove_identity, .in = BLOCK_USER },
	{ "allow .NUMBER-AND-RIGHTS", "A number or prefix*, then " RIGHT_NAMES, add_allow, .in = BLOCK_USER },
	{ "no allow .NUMBER-AND-RIGHTS", "Take these rights away, or all", remove_allow, .in = BLOCK_USER },
	{ "route-to .NUMBER", "A number or prefix* that calls may be sent to", add_route_to, .in = BLOCK_USER },
	{ "no route-to .NUMBER", "Remove a destination", remove_route_to, .in = BLOCK_USER },
	{ "max-subscriptions <1-100000000>", "This user's own limit", set_max_subscriptions, .in = BLOCK_USER },
	{ "no max-subscriptions", "Use the common limit", set_max_subscriptions, .in = BLOCK_USER },
	{ "notify-login NAME password .PASSWORD", "Answer this user's challenges", set_login, .in = BLOCK_USER },
	{ "no notify-login", "Use the gateway's `sip login`", set_login, .in = BLOCK_USER },
	{ "smime certificate .FILE", "The user's PEM certificate", set_smime_certificate, .in = BLOCK_USER },
	{ "no smime certificate", "Remove the certificate", set_smime_certificate, .in = BLOCK_USER },
	{ "smime (sign|encrypt|require|key-id)", "How bodies are protected", add_smime, .in = BLOCK_USER },
	{ "no smime (sign|encrypt|require|key-id)", "How bodies are protected", remove_smime, .in = BLOCK_USER },
};

const struct config_section config_users_section = {
	SECTION_COMMANDS(commands),
	.check = check,
	.write = write_users,
	.hand_over = hand_over,
};
