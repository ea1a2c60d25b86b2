/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "mapping/bcd.h"

#include <string.h>

size_t bcd_decode(char *text, const uint8_t *octets, size_t nibbles, const char *alphabet)
{
	size_t len = 0;

	for (size_t i = 0; i < nibbles; i++) {
		unsigned int code = octets[i / 2] >> (i % 2 * 4) & 0xf;

		if (code != BCD_FILLER)
			text[len++] = alphabet[code];
	}
	text[len] = '\0';
	return len;
}

static unsigned int code_of(char digit, const char *alphabet)
{
	const char *found = strchr(alphabet, digit);

	return found ? found - alphabet : BCD_FILLER;
}

size_t bcd_encode(uint8_t *octets, const char *text, const char *alphabet, uint8_t pad)
{
	size_t len = strlen(text);

	for (size_t i = 0; i < len; i += 2)
		octets[i / 2] = (i + 1 < len ? code_of(text[i + 1], alphabet) : pad) << 4 | code_of(text[i], alphabet);
	return (len + 1) / 2;
}
