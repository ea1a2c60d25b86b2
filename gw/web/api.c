/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The page's requests, apart from its stream. */
#include <string.h>

#include "gw/web/exchange.h"
#include "gw/web/json.h"
#include "sip/auth/auth.h"
#include "tcap/clock.h"

static void reply_account(struct http_request *request, const struct session *session)
{
	web_reply(request, json_of_account(session_user(session), &request->gateway->config->icw));
}

void web_login(struct http_request *request)
{
	const json_t *body = web_begin_api(request) ? web_body(request) : NULL;
	const char *name = json_text(body, "user") ?: "";
	struct auth *auth = request->gateway->auth;
	const struct session *session;
	struct sip_address peer;
	enum auth_login result;

	if (!body)
		return;
	sip_address_from_socket(&peer, request->peer);
	result = auth_login(auth, name, json_text(body, "password") ?: "", &peer, clock_now());
	if (result == AUTH_LOGIN_LOCKED)
		web_refuse(request, 429, "there were too many attempts: try again later");
	else if (result != AUTH_LOGIN_OK)
		web_refuse(request, 401, "the name or the password is wrong");
	else if (!(session = session_start(request, auth_user(auth, name))))
		web_refuse(request, 503, "a session cannot be started");
	else
		reply_account(request, session);
}

void web_logout(struct http_request *request)
{
	struct session *session = web_begin_session(request);

	if (!session)
		return;
	session_log_out(request, session);
	web_reply(request, json_object());
}

void web_account(struct http_request *request)
{
	const struct session *session = web_begin_session(request);
	const char *wanted = http_query(request, "line");
	struct number line;

	if (session && (!wanted || web_line(request, session, wanted, &line)))
		reply_account(request, session);
}

/* The body of a request about one of the user's lines; NULL if it has been refused. */
static const json_t *begin_on_line(struct http_request *request, struct chooser *chooser)
{
	const struct session *session = web_begin_session(request);
	const json_t *body = session ? web_body(request) : NULL;

	if (!body || !web_line(request, session, json_text(body, "line"), &chooser->line))
		return NULL;
	chooser->settings = &request->gateway->config->icw;
	chooser->user = session_user(session);
	return body;
}

void web_decide(struct http_request *request)
{
	struct chooser chooser;
	const json_t *body = begin_on_line(request, &chooser);
	struct choice choice;
	const char *why;
	bool ignored;

	if (!body)
		return;
	ignored = strcmp(json_text(body, "action") ?: "", "ignore") == 0;
	why = ignored ? NULL : json_to_choice(&choice, body, &chooser);
	if (why)
		web_refuse(request, 422, why);
	else if (!icw_decide(icw_of(request->gateway->notifier), &chooser.line,
			     json_integer_value(json_object_get(body, "id")), ignored ? NULL : &choice))
		web_refuse(request, 409, "the call no longer waits");
	else
		web_reply(request, json_object());
}

void web_settings(struct http_request *request)
{
	struct chooser chooser;
	const json_t *body = begin_on_line(request, &chooser);
	struct icw_preferences preferences;
	const char *why;

	if (!body)
		return;
	why = json_to_preferences(request, &preferences, body, &chooser);
	if (why) {
		web_refuse(request, 422, why);
		return;
	}
	icw_set_preferences(icw_of(request->gateway->notifier), &chooser.line, chooser.user->name, &preferences);
	web_reply(request, json_object());
}

void web_clear_log(struct http_request *request)
{
	struct chooser chooser;

	if (!begin_on_line(request, &chooser))
		return;
	icw_clear_log(icw_of(request->gateway->notifier), &chooser.line);
	web_reply(request, json_object());
}
