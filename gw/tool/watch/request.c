/* SPDX-License-Identifier: GPL-3.0-or-later */
/* What we write: the URIs, headers and bodies of a SUBSCRIBE, and the answer to a held call. */
#include <ctype.h>

#include <osmocom/core/talloc.h>

#include "gw/tool/watch/watch.h"
#include "sip/spirits/body.h"

#define DOCUMENT_OPENING                                 \
	"<?xml version=\"1.0\" encoding=\"UTF-8\"?>\r\n" \
	"<spirits-event xmlns=\"" SPIRITS_NAMESPACE "\" xmlns:x=\"" SPIRITS_EXT_NAMESPACE "\">\r\n"
#define DOCUMENT_CLOSING "</spirits-event>\r\n"

const struct watch_package_names watch_packages[] = {
	[WATCH_CALLS] = { "calls", "spirits-INDPs", SPIRITS_MEDIA_TYPE },
	[WATCH_MOBILITY] = { "mobility", "spirits-user-prof", SPIRITS_MEDIA_TYPE },
	[WATCH_PRESENCE] = { "presence", "presence", "application/pidf+xml" },
	[WATCH_DIALOG] = { "dialogs", "dialog", "application/dialog-info+xml" },
};

/* sip:USER@DOMAIN, or the server itself where `user` is NULL. */
static char *uri_of(void *ctx, const struct watch_options *options, const char *user)
{
	char *uri = talloc_strdup(ctx, "sip:");

	for (const char *c = user; c && *c; c++)
		uri = talloc_asprintf_append(uri, isalnum((unsigned char)*c) || strchr("+-_.*", *c) ? "%c" : "%%%02X",
					     (unsigned char)*c);
	if (user && options->domain)
		return talloc_asprintf_append(uri, "@%s", options->domain);
	uri = talloc_asprintf_append(uri, "%s%s", user ? "@" : "", options->server.host);
	return options->server.port ? talloc_asprintf_append(uri, ":%u", options->server.port) : uri;
}

char *request_from(void *ctx, const struct watch_options *options)
{
	return talloc_asprintf(ctx, "<%s>", uri_of(ctx, options, options->user));
}

char *request_uri(void *ctx, const struct watch_options *options, enum watch_package package, const char *target)
{
	struct number number;

	if (package == WATCH_CALLS || package == WATCH_MOBILITY)
		return uri_of(ctx, options, NULL);
	if (strchr(target, ':'))
		return talloc_strdup(ctx, target);
	if (strchr(target, '@'))
		return talloc_asprintf(ctx, "sip:%s", target);
	return uri_of(ctx, options, number_parse(&number, target) ? target : number.text);
}

char *request_headers(void *ctx, const struct watch *watch, enum watch_package package, unsigned int expires)
{
	bool is_list = watch->options.is_list;

	return talloc_asprintf(
		ctx, "Event: %s\r\nExpires: %u\r\nAccept: %s%s%s\r\n%s", watch_packages[package].event, expires,
		watch_packages[package].media_type, is_list ? ", application/rlmi+xml, multipart/related" : "",
		watch->smime.policy ? ", " SMIME_MEDIA_TYPES : "", is_list ? "Supported: eventlist\r\n" : "");
}

static struct sip_body sealed(void *ctx, const struct watch *watch, const char *xml)
{
	struct sip_body body = { .type = SPIRITS_MEDIA_TYPE, .data = xml, .len = strlen(xml) };

	if (smime_seal(ctx, &watch->smime, &body))
		return body;
	command_warn("these keys cannot be used for S/MIME");
	return (struct sip_body){ 0 };
}

struct sip_body request_body(void *ctx, const struct watch *watch, enum watch_package package, const char *target)
{
	const struct watch_options *options = &watch->options;
	bool is_call = package == WATCH_CALLS;
	char *xml = talloc_strdup(ctx, DOCUMENT_OPENING);
	struct number line;

	if (!is_call && package != WATCH_MOBILITY)
		return (struct sip_body){ 0 };
	number_parse(&line, target);
	for (enum event_type type = EVENT_NONE + 1; type < EVENT_TYPE_END; type++) {
		const char *party = event_in(type, EVENTS_ORIGINATING) ? "CallingPartyNumber" : "CalledPartyNumber";

		if (event_in(type, options->events & (is_call ? EVENTS_CALL : EVENTS_MOBILITY)))
			xml = talloc_asprintf_append(xml, "<Event type=\"%s\" name=\"%s\"%s><%s>%s</%s></Event>\r\n",
						     is_call ? "INDPs" : "userprof", event_name(type),
						     !is_call		? ""
						     : options->decides ? " mode=\"R\""
									: " mode=\"N\"",
						     party, line.text, party);
	}
	if (is_call ? !options->once : line.text[strlen(line.text) - 1] == '*')
		xml = talloc_strdup_append(xml, "<x:Persist/>\r\n");
	return sealed(ctx, watch, talloc_strdup_append(xml, DOCUMENT_CLOSING));
}

struct sip_body request_disposition(void *ctx, const struct watch *watch)
{
	const struct disposition *disposition = &watch->options.disposition;
	char *xml = talloc_asprintf(ctx, DOCUMENT_OPENING "<x:Disposition action=\"%s\"",
				    disposition_action_name(disposition->action));

	if (disposition->action == DISPOSITION_ROUTE)
		xml = talloc_asprintf_append(xml, " number=\"%s\"", disposition->number.text);
	return sealed(ctx, watch, talloc_strdup_append(xml, "/>\r\n" DOCUMENT_CLOSING));
}
