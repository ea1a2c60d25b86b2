/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "sip/stack/transport/parser.h"

#include <ctype.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

#include <sofia-sip/msg_addr.h>
#include <sofia-sip/msg_buffer.h>
#include <sofia-sip/msg_mclass.h>
#include <sofia-sip/sip_header.h>
#include <sofia-sip/sip_parser.h>

/* One block for a message's parsed headers spares a malloc() for each. */
#define HEADER_ROOM 2560

static size_t limit_of(msg_t *msg)
{
	return msg_maxsize(msg, 0) - PARSER_READ_MOST;
}

static bool fill(msg_t *msg, const char *data, size_t len, bool is_all)
{
	char *buffer = msg_buf_alloc(msg, len + 1);

	if (!buffer)
		return false;
	memcpy(buffer, data, len);
	msg_buf_commit(msg, len, is_all);
	return true;
}

/* What follows a message on a connection would go into a new one without any size limit, so we make that one. */
static void pass_on(msg_t *msg, const char *rest, size_t len)
{
	msg_t *next = parser_message(limit_of(msg));

	msg_addr_copy(next, msg);
	if (!fill(next, rest, len, false) || msg_set_next(msg, next) < 0)
		msg_destroy(next);
}

/* Sofia's own limit counts all that one read brought, and so refuses small messages that arrive together. */
static issize_t extract_body(msg_t *msg, msg_pub_t *object, char data[], isize_t len, int is_all)
{
	sip_t *sip = (sip_t *)object;
	size_t declared = sip->sip_content_length ? sip->sip_content_length->l_length : 0;
	issize_t used;

	if (msg_size(msg) + (is_all ? (size_t)len : declared) > limit_of(msg)) {
		sip->sip_flags |= MSG_FLG_TOOLARGE;
		return -1;
	}
	used = sip_extract_body(msg, sip, data, len, is_all);
	if (!is_all && (sip->sip_flags & MSG_FLG_COMPLETE) && used >= 0 && used < (issize_t)len)
		pass_on(msg, data + used, len - used);
	return used;
}

static const msg_mclass_t *message_class(void)
{
	static msg_mclass_t *class;

	if (!class) {
		class = sip_extend_mclass(NULL);
		if (!class)
			abort();
		class->mc_extract_body = extract_body;
	}
	return class;
}

msg_t *parser_message(size_t limit)
{
	msg_t *msg = msg_create(message_class(), 0);

	if (!msg)
		abort();
	su_home_preload(msg_home(msg), 1, HEADER_ROOM);
	msg_maxsize(msg, limit + PARSER_READ_MOST);
	return msg;
}

msg_t *parser_read_datagram(const char *data, size_t len, size_t limit)
{
	msg_t *msg;

	for (; len && (isspace((unsigned char)*data) || !*data); len--)
		data++;
	if (!len)
		return NULL;
	msg = parser_message(limit);
	if (!fill(msg, data, len, true) || msg_extract(msg) <= 0)
		msg_set_flags(msg, MSG_FLG_ERROR);
	return msg;
}
