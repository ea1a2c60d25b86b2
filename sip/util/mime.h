/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Reads MIME entities and multipart bodies without changing a byte, which a signature needs and sofia's parser does
 * not promise. Lines may end in CRLF or LF. Texts and decoded content belong to the talloc context `ctx`. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include <sofia-sip/sip.h>

struct mime_span {
	const char *data;
	size_t len;
};

/* Each text is NULL where it is absent. */
struct mime_entity {
	const char *type; /* the media type alone */
	const char *charset;
	const char *boundary;
	const char *id; /* Content-ID, without its angle brackets */
	struct mime_span content;
};

/* The body of a SIP message. */
void mime_of_message(void *ctx, struct mime_entity *entity, const sip_t *sip);
/* Headers, an empty line and content, which is decoded if it is base64. Without headers, all of it is content. */
bool mime_read(void *ctx, struct mime_entity *entity, struct mime_span text);
bool mime_decode_base64(void *ctx, struct mime_span *text);

/* Takes the next part, with its headers, off the front of `rest`, which starts as a multipart's content. */
bool mime_next_part(struct mime_span *part, struct mime_span *rest, const char *boundary);
