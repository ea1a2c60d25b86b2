/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Sofia's parser, with our size limit. A message over it is cut short after its headers, with MSG_FLG_TOOLARGE. */
#pragma once

#include <stddef.h>

#include <sofia-sip/msg.h>

/* The most that sofia may find waiting on a connection. It reads it all into the first message's buffer. */
#define PARSER_READ_MOST (256 * 1024)

/* An empty message, to be read into. */
msg_t *parser_message(size_t limit);
/* NULL for a keep-alive. */
msg_t *parser_read_datagram(const char *data, size_t len, size_t limit);
