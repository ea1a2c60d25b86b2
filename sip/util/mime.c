/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "sip/util/mime.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

#include <openssl/evp.h>
#include <sofia-sip/msg_header.h>
#include <sofia-sip/sip_header.h>
#include <talloc.h>

static const char *param_of(void *ctx, const sip_content_type_t *type, const char *name)
{
	const char *value = msg_params_find(type->c_params, name);

	if (value && value[0] == '"')
		return talloc_strndup(ctx, value + 1, strcspn(value + 1, "\""));
	return talloc_strdup(ctx, value);
}

static void set_type(void *ctx, struct mime_entity *entity, const sip_content_type_t *type)
{
	if (!type)
		return;
	entity->type = talloc_strdup(ctx, type->c_type);
	entity->charset = param_of(ctx, type, "charset");
	entity->boundary = param_of(ctx, type, "boundary");
}

void mime_of_message(void *ctx, struct mime_entity *entity, const sip_t *sip)
{
	*entity = (struct mime_entity){ 0 };
	set_type(ctx, entity, sip->sip_content_type);
	if (sip->sip_payload)
		entity->content = (struct mime_span){ sip->sip_payload->pl_data, sip->sip_payload->pl_len };
}

/* Takes a line off `text`, and gives it without its ending. */
static struct mime_span take_line(struct mime_span *text)
{
	const char *end = text->len ? memchr(text->data, '\n', text->len) : NULL;
	struct mime_span line = { text->data, end ? (size_t)(end - text->data) : text->len };

	text->data += line.len + (end != NULL);
	text->len -= line.len + (end != NULL);
	line.len -= line.len && line.data[line.len - 1] == '\r';
	return line;
}

static bool starts_with_header(struct mime_span text)
{
	size_t len = 0;

	while (len < text.len && (isalnum((unsigned char)text.data[len]) || text.data[len] == '-'))
		len++;
	return len < text.len && (len ? text.data[len] == ':' : text.data[0] == '\r' || text.data[0] == '\n');
}

/* The next header, unfolded; NULL at the empty line. */
static char *take_header(void *ctx, struct mime_span *text)
{
	struct mime_span line = take_line(text);
	char *header = line.len ? talloc_strndup(ctx, line.data, line.len) : NULL;

	while (header && text->len && isblank((unsigned char)text->data[0])) {
		line = take_line(text);
		header = talloc_strndup_append_buffer(header, line.data, line.len);
	}
	return header;
}

static char *value_of(char *header, const char *name)
{
	size_t len = strlen(name);

	return strncasecmp(header, name, len) == 0 ? header + len + strspn(header + len, " \t<") : NULL;
}

bool mime_read(void *ctx, struct mime_entity *entity, struct mime_span text)
{
	su_home_t home = SU_HOME_INIT(home);
	bool has_headers = starts_with_header(text), is_base64 = false;
	char *header, *value;

	*entity = (struct mime_entity){ 0 };
	while (has_headers && (header = take_header(ctx, &text))) {
		if ((value = value_of(header, "Content-Type:")))
			set_type(ctx, entity, sip_content_type_make(&home, value));
		if ((value = value_of(header, "Content-ID:")))
			entity->id = strsep(&value, "> \t");
		if ((value = value_of(header, "Content-Transfer-Encoding:")))
			is_base64 = strncasecmp(value, "base64", strlen("base64")) == 0;
	}
	su_home_deinit(&home);
	entity->content = text;
	return !is_base64 || mime_decode_base64(ctx, &entity->content);
}

bool mime_decode_base64(void *ctx, struct mime_span *text)
{
	unsigned char *out = talloc_size(ctx, text->len + 1);
	EVP_ENCODE_CTX *decoder = EVP_ENCODE_CTX_new();
	int len = 0, last = 0;
	bool good = out && decoder;

	if (good) {
		EVP_DecodeInit(decoder);
		good = EVP_DecodeUpdate(decoder, out, &len, (const unsigned char *)text->data, (int)text->len) >= 0 &&
		       EVP_DecodeFinal(decoder, out + len, &last) == 1;
	}
	EVP_ENCODE_CTX_free(decoder);
	if (good)
		*text = (struct mime_span){ (const char *)out, len + last };
	return good;
}

/* Moves `text` to the next delimiter line, and tells whether that is the closing one. */
static bool find_delimiter(struct mime_span *text, const char *boundary, bool *closes)
{
	size_t len = strlen(boundary) + 2;

	while (text->len) {
		struct mime_span rest = *text, line = take_line(&rest);

		if (line.len >= len && memcmp(line.data, "--", 2) == 0 &&
		    memcmp(line.data + 2, boundary, len - 2) == 0) {
			*closes = line.len >= len + 2 && memcmp(line.data + len, "--", 2) == 0;
			if (*closes || line.len == len || isblank((unsigned char)line.data[len]))
				return true;
		}
		*text = rest;
	}
	return false;
}

bool mime_next_part(struct mime_span *part, struct mime_span *rest, const char *boundary)
{
	bool closes, crlf;
	struct mime_span line;

	if (!boundary || !find_delimiter(rest, boundary, &closes) || closes)
		return false;
	line = take_line(rest);
	crlf = rest->data - line.data == (ptrdiff_t)line.len + 2;
	part->data = rest->data;
	if (!find_delimiter(rest, boundary, &closes))
		return false;
	/* The line ending before a delimiter is the delimiter's. */
	part->len = rest->data - part->data;
	part->len -= part->len > 0;
	part->len -= crlf && part->len && part->data[part->len - 1] == '\r';
	return true;
}
