/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "sip/util/pack.h"

#define MORE 0x80

void pack_number(struct text *record, uint64_t value)
{
	uint8_t bytes[10];
	size_t len = 0;

	for (; value >= MORE; value >>= 7)
		bytes[len++] = value | MORE;
	bytes[len++] = value;
	text_add_bytes(record, bytes, len);
}

void pack_bytes(struct text *record, const void *bytes, size_t len)
{
	pack_number(record, len);
	text_add_bytes(record, bytes, len);
	text_add_bytes(record, "", 1);
}

void pack_string(struct text *record, const char *string)
{
	pack_bytes(record, string, strlen(string));
}

uint64_t unpack_number(struct unpack *record)
{
	uint64_t value = 0;

	for (unsigned int shift = 0; record->left && shift < 64; shift += 7) {
		uint8_t byte = *record->next++;

		record->left--;
		value |= (uint64_t)(byte & ~MORE) << shift;
		if (!(byte & MORE))
			return value;
	}
	record->damaged = true;
	return 0;
}

const char *unpack_bytes(struct unpack *record, size_t *len)
{
	const char *bytes;

	*len = unpack_number(record);
	bytes = record->next;
	if (*len >= record->left || bytes[*len] != '\0') {
		record->damaged = true;
		*len = 0;
		return "";
	}
	record->next += *len + 1;
	record->left -= *len + 1;
	return bytes;
}

const char *unpack_string(struct unpack *record)
{
	size_t len;

	return unpack_bytes(record, &len);
}
