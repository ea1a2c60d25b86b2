/* SPDX-License-Identifier: GPL-3.0-or-later */
/* `spirits watch`: what its parts share. options.c reads the command line, session.c sets up SIP and runs the loop,
 * subscriber.c keeps the subscriptions, request.c writes for it, reports.c reads the bodies and print.c shows them. */
#pragma once

#include <jansson.h>

#include "gw/tool/command.h"
#include "mapping/disposition.h"
#include "sip/crypto/smime.h"
#include "sip/stack/dialog.h"

enum watch_package {
	WATCH_CALLS,
	WATCH_MOBILITY,
	WATCH_PRESENCE,
	WATCH_DIALOG,
	WATCH_PACKAGES,
};

struct watch_place {
	char host[SIP_HOST_SIZE]; /* IPv6 in brackets; empty if not given */
	uint16_t port;		  /* 0 if not given */
};

struct watch_options {
	char **targets;
	int target_count;
	unsigned int packages; /* a bit for each enum watch_package */
	bool packages_chosen;  /* if not, a refusal of one is no failure */
	event_set events;
	bool is_list;
	bool once;
	bool decides; /* mode R */
	struct disposition disposition;
	unsigned int expires;

	struct watch_place server, proxy, local;
	enum sip_transport transport;
	const char *domain;
	const char *user;
	const char *password_file;
	const char *ca, *certificate, *key;
	const char *smime_certificate, *smime_key, *smime_peer;

	bool json;
	int64_t raw;   /* how many more NOTIFYs to print whole */
	int64_t count; /* 0 for no end */
	int64_t timeout;
};

struct watch {
	struct watch_options options;
	struct sip_config config;
	struct auth_settings *settings;
	struct smime_link smime;
	struct sip_stack *stack;
	struct sip_timer deadline;
	struct llist_head subscribers;
	int64_t printed;
	bool was_accepted; /* some subscription, at some time */
	bool is_ready;	   /* each has had its first answer */
	bool stopping;
	bool done;
	int status;
};

/* options.c. Exits on bad usage. */
extern const struct command_option watch_option_table[];
void watch_options_read(struct watch_options *options, struct command_line *line);

/* session.c */
/* Unsubscribes, and then ends the loop. The first failure decides the exit status. */
void watch_stop(struct watch *watch, int status);
/* Gets the password. False if we have tried one already, or if there is none. */
bool watch_log_in(struct watch *watch);

/* subscriber.c */
void subscribers_start(struct watch *watch);
void subscribers_stop(struct watch *watch);
void subscribers_free(struct watch *watch);

/* request.c. All that is returned belongs to `ctx`. */
extern const struct watch_package_names {
	const char *noun;
	const char *event;
	const char *media_type;
} watch_packages[];
char *request_from(void *ctx, const struct watch_options *options);
char *request_uri(void *ctx, const struct watch_options *options, enum watch_package package, const char *target);
char *request_headers(void *ctx, const struct watch *watch, enum watch_package package, unsigned int expires);
struct sip_body request_body(void *ctx, const struct watch *watch, enum watch_package package, const char *target);
struct sip_body request_disposition(void *ctx, const struct watch *watch);

/* reports.c: appends an object to `reports` for each thing that the body tells. Returns NULL, or why it cannot. */
const char *reports_read(void *ctx, json_t *reports, const struct mime_entity *body);

/* print.c */
void print_report(const struct watch *watch, json_t *report);
/* With `body` in place of what was encrypted or signed. */
void print_notify(const struct watch *watch, const struct sip_request *request, const struct mime_entity *body);
/* Text from the network, made harmless to a terminal. It belongs to `ctx`. */
const char *printable(void *ctx, const char *text);
