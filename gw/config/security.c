/* SPDX-License-Identifier: GPL-3.0-or-later */
#include <errno.h>
#include <libgen.h>
#include <string.h>
#include <unistd.h>

#include "gw/config/section.h"
#include "sip/crypto/certificate.h"

static void set_defaults(struct config *config)
{
	config->auth = auth_settings_alloc(config);
}

static const char *set_digest(struct config_line *line)
{
	struct auth_settings *auth = line->config->auth;

	if (line->argc > DIGEST_ALGORITHMS)
		return "expected md5, sha-256 or both";
	auth->algorithm_count = line->argc;
	for (int i = 0; i < line->argc; i++)
		if (!digest_algorithm_by_name(&auth->algorithms[i], line->argv[i]) ||
		    (i && auth->algorithms[i] == auth->algorithms[0]))
			return "expected md5, sha-256 or both";
	return NULL;
}

static const char *unset_digest(struct config_line *line)
{
	line->config->auth->algorithm_count = 0;
	return NULL;
}

static const char *add_trusted_peer(struct config_line *line)
{
	struct trusted_peer peer;

	if (!trusted_peer_parse(&peer, line->argv[0]))
		return "expected a numeric address, with /LENGTH for a network";
	auth_settings_trust(line->config->auth, &peer);
	return NULL;
}

static const char *remove_trusted_peer(struct config_line *line)
{
	struct trusted_peer peer;

	if (!trusted_peer_parse(&peer, line->argv[0]) || !auth_settings_distrust(line->config->auth, &peer))
		return "there is no such trusted peer";
	return NULL;
}

struct digest_login config_login(void *owner, const struct config_line *line)
{
	return (struct digest_login){
		.username = line->argc ? talloc_strdup(owner, line->argv[0]) : NULL,
		.password = talloc_steal(owner, config_rest(line, 1)),
	};
}

static const char *set_login(struct config_line *line)
{
	line->config->auth->login = config_login(line->config, line);
	return NULL;
}

static bool check_realm(struct config *config)
{
	const char *realm = config->security.realm;

	for (const char *c = realm; *c; c++)
		if ((unsigned char)*c < ' ' || strchr("\"\\\177", *c))
			return config_fail(config, config_line_of(config, "sip realm"),
					   "a realm holds no quote, backslash or control character");
	if (OSMO_STRLCPY_ARRAY(config->auth->realm, realm) > AUTH_REALM_MAX)
		return config_fail(config, config_line_of(config, "sip realm"), "a realm has at most %d characters",
				   AUTH_REALM_MAX);
	return true;
}

static bool check_audit_file(struct config *config)
{
	const char *file = config->security.audit_file;

	if (!file || access(file, W_OK) == 0 ||
	    (errno == ENOENT && access(dirname(talloc_strdup(config, file)), W_OK) == 0))
		return true;
	return config_fail(config, config_line_of(config, "audit-log"), "%s: %s", file, strerror(errno));
}

/* `topic` is "sip tls" or "sip smime". */
static bool load_own(struct config *config, const char *topic, const struct config_key_files *files,
		     struct certificate **loaded)
{
	unsigned int key_line = config_line_of(config, talloc_asprintf(config, "%s key", topic));
	const char *error;

	if (!files->certificate)
		return !files->key || config_fail(config, key_line, "`%s certificate` is missing", topic);
	*loaded = certificate_load_with_key(config->auth, files->certificate, files->key, &error);
	if (*loaded)
		return true;
	if (files->key && osmo_str_startswith(error, files->key))
		return config_fail(config, key_line, "%s", error);
	return config_fail(config, config_line_of(config, talloc_asprintf(config, "%s certificate", topic)), "%s",
			   error);
}

static bool load_trust(struct config *config)
{
	const char *error;

	if (!config->security.tls_ca)
		return true;
	config->auth->tls_trust = trust_load(config->auth, config->security.tls_ca, &error);
	return config->auth->tls_trust || config_fail(config, config_line_of(config, "sip tls ca"), "%s", error);
}

static bool check_tls(struct config *config)
{
	const struct sip_config *sip = &config->sip;
	const char *proxy = sip->outbound_proxy;
	bool listens = false;

	for (size_t i = 0; i < sip->listen_count; i++)
		listens |= sip->listen[i].transport == SIP_TLS;
	if (listens && !config->security.tls.certificate)
		return config_fail(config, config_line_of(config, "sip listen"),
				   "`sip listen tls` needs `sip tls certificate`");
	if (!config->security.require_tls)
		return true;
	if (!listens)
		return config_fail(config, config_line_of(config, "sip require-tls"), "there is no `sip listen tls`");
	return !proxy[0] || strncasecmp(proxy, "sips:", 5) == 0 || strcasestr(proxy, ";transport=tls") ||
	       config_fail(config, config_line_of(config, "sip outbound-proxy"),
			   "`sip require-tls` needs a sips: URI here, or ;transport=tls");
}

static bool check(struct config *config)
{
	const struct config_security *security = &config->security;
	struct auth_settings *auth = config->auth;

	auth->nonce_lifetime = security->nonce_lifetime;
	auth->lockout = security->lockout;
	auth->require_tls = security->require_tls;
	auth->audit_file = security->audit_file;
	return check_realm(config) && check_audit_file(config) && check_tls(config) && load_trust(config) &&
	       load_own(config, "sip tls", &security->tls, &auth->tls_certificate) &&
	       load_own(config, "sip smime", &security->smime, &auth->smime_certificate);
}

static void write_lines(FILE *out, const struct config *config)
{
	const struct auth_settings *auth = config->auth;
	char peer[INET6_ADDRSTRLEN + 4];

	for (size_t i = 0; i < auth->algorithm_count; i++)
		fprintf(out, "%s %s%s", i ? "" : " sip digest",
			osmo_str_tolower(digest_algorithm_name(auth->algorithms[i])),
			i + 1 == auth->algorithm_count ? "\n" : "");
	for (size_t i = 0; i < auth->trusted_peer_count; i++)
		fprintf(out, " sip trusted-peer %s\n", trusted_peer_format(peer, &auth->trusted_peers[i]));
	if (auth->login.username)
		fprintf(out, " sip login %s password %s\n", auth->login.username, auth->login.password);
}

static const struct config_setting settings[] = {
	SETTING_TEXT("sip realm REALM", security.realm, AUTH_DEFAULT_REALM, "The digest realm, and the users' domain"),
	SETTING_NUMBER("sip nonce-lifetime <1-86400>", security.nonce_lifetime, AUTH_DEFAULT_NONCE_LIFETIME,
		       "Seconds for which a challenge can be answered"),
	SETTING_NUMBER("sip lockout user-failures <1-1000000>", security.lockout.for_user, AUTH_DEFAULT_USER_FAILURES,
		       "Failed attempts that lock one name at one address"),
	SETTING_NUMBER("sip lockout address-failures <1-1000000>", security.lockout.for_address,
		       AUTH_DEFAULT_ADDRESS_FAILURES, "Failed attempts that lock an address for new names"),
	SETTING_NUMBER("sip lockout seconds <1-86400>", security.lockout.seconds, AUTH_DEFAULT_LOCKOUT_SECONDS,
		       "How long failures count, and a lock lasts"),
	SETTING_FLAG("sip require-tls", security.require_tls, false, "Refuse whatever is not encrypted"),
	SETTING_PATH("sip tls certificate .FILE", security.tls.certificate, "Our PEM certificate and its chain"),
	SETTING_PATH("sip tls key .FILE", security.tls.key, "The certificate's key, if it has a file of its own"),
	SETTING_PATH("sip tls ca .FILE", security.tls_ca, "The authorities for our peers' certificates"),
	SETTING_PATH("sip smime certificate .FILE", security.smime.certificate, "Our PEM certificate for S/MIME"),
	SETTING_PATH("sip smime key .FILE", security.smime.key, "The certificate's key, if it has a file of its own"),
	SETTING_PATH("audit-log .FILE", security.audit_file, "Record subscriptions and refusals, with whole numbers"),
};

static const struct config_command commands[] = {
	{ .syntax = "sip digest .ALGORITHMS",
	  .help = "Offer md5, sha-256 or both, in this order",
	  .apply = set_digest },
	{ .syntax = "no sip digest", .help = "Offer each client what it can use", .apply = unset_digest },
	{ .syntax = "sip trusted-peer ADDRESS",
	  .help = "Believe P-Asserted-Identity from here",
	  .apply = add_trusted_peer },
	{ .syntax = "no sip trusted-peer ADDRESS", .help = "Stop believing this peer", .apply = remove_trusted_peer },
	{ .syntax = "sip login NAME password .PASSWORD",
	  .help = "Answer challenges to our requests",
	  .apply = set_login },
	{ .syntax = "no sip login", .help = "Answer no challenge", .apply = set_login },
};

const struct config_section config_security_section = {
	SECTION_SETTINGS(settings), SECTION_COMMANDS(commands), .defaults = set_defaults, .check = check,
	.write = write_lines,
};
