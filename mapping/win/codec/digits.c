/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "mapping/win/codec/digits.h"

#include <string.h>

#include <osmocom/core/utils.h>

#include "mapping/bcd.h"

enum {
	AT_TYPE,
	AT_NATURE,
	AT_PLAN,
	AT_COUNT,
	AT_DIGITS
};

#define NATURE_INTERNATIONAL 0x01
#define NATURE_RESTRICTED 0x02
#define NATURE_UNAVAILABLE 0x04
#define PLAN_TELEPHONY 2
#define PLAN_POINT_CODE 13
#define PLAN_IP 14
#define ENCODING_BCD 1
#define ENCODING_IA5 2

#define NAME_PRESENTATION 0x03
#define NAME_ALLOWED 0x00
#define NAME_RESTRICTED 0x01
#define NAME_NO_INDICATION 0x03
#define NAME_UNAVAILABLE 0x10
#define NAME_OF_CALLER 0x20

/* Text such as "Private", which a switch may put here for the handset to show, is no number. */
static void ia5_decode(struct number *number, const uint8_t *characters, size_t count)
{
	char text[NUMBER_MAX_DIGITS + 1] = "";

	memcpy(text, characters, count);
	if (number_parse(number, text))
		number->text[0] = '\0';
}

static void mark_international(struct number *number)
{
	if (!number_known(number) || number->text[0] == '+')
		return;
	memmove(number->text + 1, number->text, strlen(number->text) + 1);
	number->text[0] = '+';
}

const char *win_digits_decode(struct win_digits *digits, struct asn1_bytes octets)
{
	const uint8_t *in = octets.data;
	unsigned int plan, encoding, count;

	*digits = (struct win_digits){ 0 };
	if (octets.len < AT_COUNT)
		return "it is too short";
	digits->type = in[AT_TYPE];
	digits->restricted = in[AT_NATURE] & NATURE_RESTRICTED;
	plan = in[AT_PLAN] >> 4;
	encoding = in[AT_PLAN] & 0xf;
	if (octets.len == AT_COUNT || in[AT_NATURE] & NATURE_UNAVAILABLE || plan == PLAN_POINT_CODE ||
	    plan == PLAN_IP || (encoding != ENCODING_BCD && encoding != ENCODING_IA5))
		return NULL;
	count = in[AT_COUNT];
	if (count > (octets.len - AT_DIGITS) * (encoding == ENCODING_BCD ? 2 : 1))
		return "it holds fewer digits than it counts";
	if (count > NUMBER_MAX_DIGITS)
		return "it has more digits than any number";
	if (encoding == ENCODING_BCD)
		bcd_decode(digits->number.text, in + AT_DIGITS, count, BCD_ANSI41);
	else
		ia5_decode(&digits->number, in + AT_DIGITS, count);
	if (in[AT_NATURE] & NATURE_INTERNATIONAL)
		mark_international(&digits->number);
	return NULL;
}

struct asn1_bytes win_digits_encode(enum win_digits_type type, const struct number *number, bool restricted)
{
	bool international = number->text[0] == '+';
	const char *text = number->text + international;
	uint8_t *out = asn1_new(AT_DIGITS + sizeof(number->text));

	out[AT_TYPE] = type;
	out[AT_NATURE] = (international ? NATURE_INTERNATIONAL : 0) | (restricted ? NATURE_RESTRICTED : 0);
	out[AT_PLAN] = PLAN_TELEPHONY << 4 | ENCODING_BCD;
	out[AT_COUNT] = strlen(text);
	return (struct asn1_bytes){ out, AT_DIGITS + bcd_encode(out + AT_DIGITS, text, BCD_ANSI41, BCD_FILLER) };
}

void win_bcd_decode(char text[MOBILE_ID_SIZE], struct asn1_bytes octets)
{
	bcd_decode(text, octets.data, OSMO_MIN(2 * octets.len, MOBILE_ID_SIZE - 1), BCD_ANSI41);
}

struct asn1_bytes win_bcd_encode(const char *text)
{
	uint8_t *out = asn1_new(strlen(text) / 2 + 1);

	return (struct asn1_bytes){ out, bcd_encode(out, text, BCD_ANSI41, BCD_FILLER) };
}

bool win_name_decode(char name[EVENT_NAME_SIZE], struct asn1_bytes octets)
{
	unsigned int presentation = octets.len ? octets.data[0] & NAME_PRESENTATION : NAME_NO_INDICATION;
	size_t len = 0;

	if (octets.len && !(octets.data[0] & NAME_UNAVAILABLE)) {
		for (size_t i = 1; i < octets.len && len < EVENT_NAME_SIZE - 1; i++)
			name[len++] = octets.data[i] >= ' ' && octets.data[i] <= '~' ? octets.data[i] : ' ';
	}
	while (len && name[len - 1] == ' ')
		len--;
	name[len] = '\0';
	return presentation == NAME_ALLOWED || presentation == NAME_NO_INDICATION;
}

struct asn1_bytes win_name_encode(const char *name, bool restricted)
{
	size_t len = strnlen(name, EVENT_NAME_SIZE - 1);
	uint8_t *out = asn1_new(1 + len);

	out[0] = NAME_OF_CALLER | (restricted ? NAME_RESTRICTED : NAME_ALLOWED);
	memcpy(out + 1, name, len);
	return (struct asn1_bytes){ out, 1 + len };
}
