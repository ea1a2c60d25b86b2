/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * The one adapter to libosmo-sigtran: the MTP service of a cs7 instance whose ASPs are clients of one or more STPs,
 * over M3UA or IPA. The library's own SCCP is never given a message, since malformed addresses crash it.
 */
#pragma once

#include "tcap/sccp/unitdata.h"

/* Messages that wait for each STP to read; above the number of calls that can be held, which may all end at once. */
#define MTP_QUEUE_MAX 32768

struct mtp;

/* One SCCP message with its routing label. IPA carries none, so there it is made up from the configuration. */
struct mtp_message {
	uint32_t opc;
	uint32_t dpc;
	uint32_t via; /* when sending: go the way that this point code's messages come in */
	uint8_t sls;
	bool other_user; /* when receiving: it is not SCCP */
	const uint8_t *data;
	size_t len;
};

struct mtp_user {
	void (*message)(void *priv, const struct mtp_message *message);
	/* An association went down with these still in its queue. */
	void (*lost)(void *priv, size_t messages);
	void *priv;
};

/* A cs7 instance with one ASP, for a program that has no configuration file. */
struct mtp_definition {
	bool m3ua;	  /* else IPA */
	const char *name; /* of the ASP; over IPA, the STP needs an AS of this name */
	const char *remote_host;
	uint16_t remote_port;
	const char *local_host; /* may be NULL */
	uint16_t local_port;
	uint32_t routing_context;
	uint32_t point_code;
	uint32_t peer_point_code;
};

void mtp_define(void *ctx, unsigned int instance, const struct mtp_definition *definition);

/* Returns NULL, or why the instance's configuration cannot serve, as text that belongs to `ctx`. Opens nothing. */
char *mtp_check(void *ctx, unsigned int instance);

/* As link_open(). */
struct mtp *mtp_open(void *ctx, unsigned int instance, const struct mtp_user *user, char **error);

/* Returns 0, -ENETDOWN or -ENOBUFS. */
int mtp_send(struct mtp *mtp, const struct mtp_message *message);

/* Whether any ASP is active. */
bool mtp_is_up(const struct mtp *mtp);
size_t mtp_queued(const struct mtp *mtp);
/* Each ASP's peer and state, with the reason where it is down, as one line that belongs to `ctx`. */
char *mtp_describe(void *ctx, const struct mtp *mtp);

/* Says that nothing more will be sent. The link goes down, for good, once each STP has read all that was. */
void mtp_hang_up(struct mtp *mtp);

uint32_t mtp_point_code(const struct mtp *mtp);
/* In the instance's `point-code format`. */
bool mtp_parse_point_code(const struct mtp *mtp, const char *text, uint32_t *point_code);
/* As the width of the point codes suggests. */
enum ss7_variant mtp_variant(const struct mtp *mtp);
