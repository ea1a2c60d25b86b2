/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "sip/auth/auth.h"

#include <string.h>
#include <strings.h>

#include <talloc.h>

#include <osmocom/core/rate_ctr.h>
#include <osmocom/core/stats.h>
#include <osmocom/core/utils.h>

#include "sip/auth/claim.h"
#include "sip/auth/lockout.h"
#include "sip/auth/nonce.h"
#include "sip/log.h"
#include "sip/util/timer.h"

enum outcome {
	BY_DIGEST,
	BY_CERTIFICATE,
	BY_ASSERTION,
	BY_PASSWORD,
	CHALLENGED,
	STALE,
	WRONG,
	REPLAYED,
	MALFORMED,
	WRONG_URI,
	LOCKED,
	CLEAR_TEXT,
};

static const struct rate_ctr_desc counter_table[] = {
	[BY_DIGEST] = { "accepted:digest", "Requests authenticated by a digest" },
	[BY_CERTIFICATE] = { "accepted:certificate", "Requests authenticated by a client certificate" },
	[BY_ASSERTION] = { "accepted:assertion", "Requests authenticated by a trusted peer" },
	[BY_PASSWORD] = { "accepted:password", "Logins with a password" },
	[CHALLENGED] = { "challenged", "Requests without credentials" },
	[STALE] = { "stale", "Requests with a nonce that has expired or is not ours" },
	[WRONG] = { "refused:credentials", "Attempts with an unknown user or a wrong password" },
	[REPLAYED] = { "refused:replay", "Requests with credentials that were used before" },
	[MALFORMED] = { "refused:malformed", "Requests with credentials that do not answer our challenge" },
	[WRONG_URI] = { "refused:uri", "Requests with credentials for another URI" },
	[LOCKED] = { "refused:locked", "Attempts after too many failures" },
	[CLEAR_TEXT] = { "refused:clear_text", "Requests without TLS where it is required" },
};

static const struct rate_ctr_group_desc counter_group = {
	"auth", "Authentication", OSMO_STATS_CLASS_GLOBAL, ARRAY_SIZE(counter_table), counter_table,
};

/* What has no `why` is no refusal, but a step towards logging in. */
static const struct {
	int status;
	const char *why;
} responses[] = {
	[CHALLENGED] = { 401, NULL },
	[STALE] = { 401, NULL },
	[WRONG] = { 401, "wrong user name or password" },
	[REPLAYED] = { 401, "these credentials have been used before" },
	[MALFORMED] = { 401, "credentials need an offered algorithm, qop=auth, nc and cnonce" },
	[WRONG_URI] = { 400, "the digest uri does not match the Request-URI" },
	[LOCKED] = { 403, "too many failed attempts" },
	[CLEAR_TEXT] = { 403, "this gateway requires TLS" },
};

struct auth {
	const struct auth_settings *settings;
	struct nonces *nonces;
	struct lockout *lockout;
	struct audit *audit;
	struct rate_ctr_group *counters;
};

/* One request on its way through. */
struct attempt {
	const struct auth_request *request;
	struct auth_result *result;
	uint32_t now_s;
	const char *name;
	unsigned int wait;
	struct digest_params credentials;
};

static int auth_destroy(struct auth *auth)
{
	rate_ctr_group_free(auth->counters);
	return 0;
}

struct auth *auth_alloc(void *ctx)
{
	struct auth *auth = talloc_zero(ctx, struct auth);

	OSMO_ASSERT(auth);
	auth->settings = auth_settings_alloc(auth);
	auth->nonces = nonces_alloc(auth);
	auth->lockout = lockout_alloc(auth);
	auth->audit = audit_alloc(auth);
	auth->counters = rate_ctr_group_alloc(auth, &counter_group, 0);
	talloc_set_destructor(auth, auth_destroy);
	return auth;
}

int auth_configure(struct auth *auth, const struct auth_settings *settings)
{
	int rc = audit_open(auth->audit, settings->audit_file);

	auth->settings = settings;
	if (rc < 0)
		LOGP(DAUDIT, LOGL_ERROR, "cannot open the audit log %s: %s\n", settings->audit_file, strerror(-rc));
	return rc;
}

const struct auth_settings *auth_settings(const struct auth *auth)
{
	return auth->settings;
}

struct audit *auth_audit(const struct auth *auth)
{
	return auth->audit;
}

const struct user *auth_user(const struct auth *auth, const char *name)
{
	return users_find(auth->settings->users, name);
}

/* Whether the user has a secret for this algorithm. The work is the same whoever it is, or if it is nobody. */
static bool secret_of(struct digest_hash *ha1, const struct auth *auth, const struct user *user, const char *name,
		      enum digest_algorithm algorithm)
{
	const char *password = user ? user->password : NULL;

	digest_ha1(ha1, algorithm, name, auth->settings->realm, password ?: "");
	if (password || !user || !user->hashed[algorithm].hex[0])
		return password != NULL;
	*ha1 = user->hashed[algorithm];
	return true;
}

static bool credentials_find(const struct auth *auth, struct attempt *attempt)
{
	struct digest_params *credentials = &attempt->credentials;

	for (const msg_auth_t *header = attempt->request->sip->sip_authorization; header; header = header->au_next)
		if (digest_params_parse(credentials, header) && credentials->username && credentials->realm &&
		    credentials->nonce && credentials->nonce[0] &&
		    strcmp(credentials->realm, auth->settings->realm) == 0)
			return true;
	return false;
}

static bool algorithm_offered(enum digest_algorithm *algorithm, const struct auth_settings *settings, const char *name)
{
	if (!digest_algorithm_by_name(algorithm, name))
		return false;
	for (size_t i = 0; i < settings->algorithm_count; i++)
		if (settings->algorithms[i] == *algorithm)
			return true;
	return !settings->algorithm_count;
}

static bool credentials_complete(const struct digest_params *credentials, uint32_t *count)
{
	size_t len = credentials->nc ? strlen(credentials->nc) : 0;

	if (!len || len > 8 || strspn(credentials->nc, "0123456789abcdefABCDEF") != len)
		return false;
	*count = strtoul(credentials->nc, NULL, 16);
	return credentials->uri && credentials->response && credentials->cnonce && credentials->qop &&
	       strcasecmp(credentials->qop, "auth") == 0;
}

static const struct user *response_verify(const struct auth *auth, const struct attempt *attempt,
					  enum digest_algorithm algorithm)
{
	const struct user *user = auth_user(auth, attempt->name);
	struct digest_hash ha1, expected;
	bool has_secret = secret_of(&ha1, auth, user, attempt->name, algorithm);

	digest_response(&expected, algorithm, &ha1, attempt->request->sip->sip_request->rq_method_name,
			&attempt->credentials);
	return digest_hash_equal(&expected, attempt->credentials.response) && has_secret ? user : NULL;
}

/* Failures count against the address that the nonce was sent to, which a forged source address cannot choose. No
 * password is tried with a nonce that is not ours, so that nothing can be guessed outside the count. */
static enum outcome digest_check(struct auth *auth, struct attempt *attempt)
{
	const struct digest_params *credentials = &attempt->credentials;
	const struct auth_settings *settings = auth->settings;
	enum digest_algorithm algorithm;
	const struct user *user;
	struct nonce nonce;
	enum nonce_use use;
	uint32_t count;

	if (!credentials_find(auth, attempt))
		return CHALLENGED;
	attempt->name = credentials->username;
	if (!credentials_complete(credentials, &count) ||
	    !algorithm_offered(&algorithm, settings, credentials->algorithm))
		return MALFORMED;
	if (!nonce_open(auth->nonces, &nonce, credentials->nonce) ||
	    attempt->now_s - nonce.issued > settings->nonce_lifetime)
		return STALE;
	if (!claim_uri_matches(attempt->request, credentials->uri, settings->realm))
		return WRONG_URI;
	attempt->wait = lockout_wait(auth->lockout, nonce.origin, attempt->name, attempt->now_s);
	if (attempt->wait)
		return LOCKED;
	user = response_verify(auth, attempt, algorithm);
	if (!user) {
		lockout_fail(auth->lockout, &settings->lockout, nonce.origin, attempt->name, attempt->now_s);
		return WRONG;
	}
	use = nonce_use(auth->nonces, &nonce, count);
	if (use != NONCE_FRESH)
		return use == NONCE_REPLAYED ? REPLAYED : STALE;
	lockout_pass(auth->lockout, nonce.origin, attempt->name);
	attempt->result->user = user;
	return BY_DIGEST;
}

static enum outcome attempt_judge(struct auth *auth, struct attempt *attempt)
{
	const struct auth_request *request = attempt->request;
	struct auth_result *result = attempt->result;

	if (auth->settings->require_tls && !request->encrypted)
		return CLEAR_TEXT;
	if (auth_settings_trusts(auth->settings, request->peer))
		result->user = claim_asserted_user(request, auth->settings);
	if (result->user)
		return BY_ASSERTION;
	result->user = claim_certified_user(request, auth->settings);
	return result->user ? BY_CERTIFICATE : digest_check(auth, attempt);
}

/* SIPp and Kamailio read only the first challenge, so MD5 leads unless the operator says otherwise. */
static size_t algorithms_to_offer(const enum digest_algorithm **algorithms, const struct auth_settings *settings,
				  const sip_t *sip)
{
	static const enum digest_algorithm both[] = { DIGEST_MD5, DIGEST_SHA256 };

	*algorithms = settings->algorithm_count ? settings->algorithms : both;
	return settings->algorithm_count ?: claim_only_md5(sip) ? 1 : ARRAY_SIZE(both);
}

static void challenge_write(struct auth *auth, const struct attempt *attempt, bool stale)
{
	const struct auth_settings *settings = auth->settings;
	char *out = attempt->result->refusal.headers;
	const enum digest_algorithm *algorithms;
	size_t count = algorithms_to_offer(&algorithms, settings, attempt->request->sip);
	char nonce[NONCE_TEXT_SIZE];

	_Static_assert(sizeof(attempt->result->refusal.headers) > DIGEST_ALGORITHMS * (AUTH_REALM_MAX + 200), "fits");
	nonce_issue(auth->nonces, nonce, lockout_origin(auth->lockout, attempt->request->peer), attempt->now_s);
	for (size_t i = 0; i < count; i++) {
		out = stpcpy(stpcpy(out, "WWW-Authenticate: Digest realm=\""), settings->realm);
		out = stpcpy(stpcpy(out, "\", nonce=\""), nonce);
		out = stpcpy(stpcpy(out, "\", qop=\"auth\", algorithm="), digest_algorithm_name(algorithms[i]));
		out = stpcpy(out, stale ? ", stale=true\r\n" : "\r\n");
	}
}

static void attempt_refuse(struct auth *auth, const struct attempt *attempt, enum outcome outcome, int64_t now)
{
	struct auth_refusal *refusal = &attempt->result->refusal;

	refusal->status = responses[outcome].status;
	refusal->why = responses[outcome].why;
	refusal->headers[0] = '\0';
	if (refusal->status == 401)
		challenge_write(auth, attempt, outcome == STALE || outcome == REPLAYED);
	if (outcome == LOCKED)
		snprintf(refusal->headers, sizeof(refusal->headers), "Retry-After: %u\r\n", attempt->wait);
	if (refusal->why)
		audit_write(auth->audit,
			    &(struct audit_record){
				    .action = "refuse",
				    .user = attempt->name,
				    .peer = attempt->request->peer,
				    .request = attempt->request->sip,
				    .status = refusal->status,
				    .reason = refusal->why,
			    },
			    now);
}

const struct user *auth_check(struct auth *auth, const struct auth_request *request, int64_t now,
			      struct auth_result *result)
{
	struct attempt attempt; /* no initialiser, which would clear the credentials' buffer */
	enum outcome outcome;

	attempt.request = request;
	attempt.result = result;
	attempt.now_s = now / SIP_SECOND;
	attempt.name = NULL;
	result->user = NULL;
	outcome = attempt_judge(auth, &attempt);
	result->is_replay = outcome == REPLAYED;
	rate_ctr_inc2(auth->counters, outcome);
	if (!result->user)
		attempt_refuse(auth, &attempt, outcome, now);
	return result->user;
}

static bool password_verify(const struct auth *auth, const char *name, const char *password)
{
	const struct user *user = auth_user(auth, name);
	bool right = false;

	for (enum digest_algorithm algorithm = 0; algorithm < DIGEST_ALGORITHMS; algorithm++) {
		struct digest_hash expected, given;
		bool has_secret = secret_of(&expected, auth, user, name, algorithm);

		digest_ha1(&given, algorithm, name, auth->settings->realm, password);
		right |= digest_hash_equal(&expected, given.hex) && has_secret;
	}
	return right;
}

enum auth_login auth_login(struct auth *auth, const char *name, const char *password, const struct sip_address *peer,
			   int64_t now)
{
	struct audit_record record = { .action = "login", .user = name, .peer = peer };
	uint32_t origin = lockout_origin(auth->lockout, peer);
	uint32_t now_s = now / SIP_SECOND;
	enum outcome outcome = LOCKED;

	if (!lockout_wait(auth->lockout, origin, name, now_s))
		outcome = password_verify(auth, name, password) ? BY_PASSWORD : WRONG;
	if (outcome == WRONG)
		lockout_fail(auth->lockout, &auth->settings->lockout, origin, name, now_s);
	if (outcome == BY_PASSWORD)
		lockout_pass(auth->lockout, origin, name);
	else
		record.action = "refuse";
	record.reason = responses[outcome].why;
	rate_ctr_inc2(auth->counters, outcome);
	audit_write(auth->audit, &record, now);
	return outcome == BY_PASSWORD ? AUTH_LOGIN_OK : outcome == WRONG ? AUTH_LOGIN_WRONG : AUTH_LOGIN_LOCKED;
}

char *auth_answer(void *ctx, const struct auth *auth, const char *user, const sip_t *response, const char *method,
		  const char *uri)
{
	const struct user *found = user ? auth_user(auth, user) : NULL;
	const struct digest_login *login = &auth->settings->login;

	/* A 407 is a proxy's, which knows the gateway and not the user. */
	if (found && found->notify_login.username && !(login->username && response->sip_status->st_status == 407))
		login = &found->notify_login;
	/* A phone knows its account's password. We accept no INVITE, so the answer cannot be turned on us. */
	if (!login->username && found && found->password && strcmp(method, "INVITE") == 0)
		return digest_answer(ctx, response, &(struct digest_login){ found->name, found->password }, method,
				     uri);
	return login->username ? digest_answer(ctx, response, login, method, uri) : NULL;
}
