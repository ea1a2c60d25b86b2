/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "mapping/inap/codec/octets.h"

#include <string.h>

#include "mapping/bcd.h"

#define EXTENSION 0x80 /* set on the last octet of a group */

#define ISUP_HEADER 2
#define ISUP_ODD 0x80
#define ISUP_NATURE 0x7f
#define ISUP_UNKNOWN 2
#define ISUP_NATIONAL 3
#define ISUP_INTERNATIONAL 4
#define ISUP_E164 0x10
#define ISUP_RESTRICTED 0x04 /* also set in "restricted by the network" */
#define ISUP_NETWORK_PROVIDED 0x03

#define BCD_TYPE 0x70
#define BCD_INTERNATIONAL 0x10
#define BCD_E164 0x01

#define Q850_PUBLIC_LOCAL 0x02

#define Q931_SINGLE_OCTET 0x80
#define Q931_DISPLAY 0x28

bool isup_number_fits(const OCTET_STRING_t *octets)
{
	return octets->size >= ISUP_HEADER && octets->size <= ISUP_HEADER + NUMBER_MAX_DIGITS / 2;
}

bool bcd_number_fits(const OCTET_STRING_t *octets)
{
	return octets->size >= 1 && octets->size <= 1 + NUMBER_MAX_DIGITS / 2;
}

static bool digits_decode(struct number *number, bool international, const uint8_t *octets, size_t nibbles,
			  const char *alphabet)
{
	if (nibbles > NUMBER_MAX_DIGITS)
		return false;
	if (bcd_decode(number->text + international, octets, nibbles, alphabet) && international)
		number->text[0] = '+';
	return true;
}

/* The number starts after `skip` octets. */
static bool isup_decode(struct number *number, const OCTET_STRING_t *octets, int skip)
{
	const uint8_t *header;
	size_t nibbles;

	number->text[0] = '\0';
	if (!octets || octets->size < skip + ISUP_HEADER)
		return false;
	header = octets->buf + skip;
	nibbles = 2 * (size_t)(octets->size - skip - ISUP_HEADER);
	if (nibbles && (header[0] & ISUP_ODD))
		nibbles--;
	return digits_decode(number, (header[0] & ISUP_NATURE) == ISUP_INTERNATIONAL, header + ISUP_HEADER, nibbles,
			     BCD_ISUP);
}

bool isup_number_decode(struct number *number, const OCTET_STRING_t *octets)
{
	return isup_decode(number, octets, 0);
}

bool isup_generic_number_decode(struct number *number, const OCTET_STRING_t *octets)
{
	return isup_decode(number, octets, 1);
}

bool isup_number_restricted(const OCTET_STRING_t *octets)
{
	return octets && octets->size >= ISUP_HEADER && (octets->buf[1] & ISUP_RESTRICTED);
}

/* 29.078 leaves out 24.008's octet 3a, so the first octet's extension bit says nothing. */
bool bcd_number_decode(struct number *number, const OCTET_STRING_t *octets)
{
	number->text[0] = '\0';
	if (!octets || octets->size < 1)
		return false;
	return digits_decode(number, (octets->buf[0] & BCD_TYPE) == BCD_INTERNATIONAL, octets->buf + 1,
			     2 * (size_t)(octets->size - 1), BCD_TBCD);
}

uint8_t q850_cause_decode(const OCTET_STRING_t *octets)
{
	if (!octets || octets->size < 2)
		return 0;
	/* A recommendation octet may come before the value. */
	return octets->buf[(octets->buf[0] & EXTENSION) || octets->size == 2 ? 1 : 2] & ~EXTENSION;
}

void q931_display_decode(char *name, size_t size, struct asn1_bytes text)
{
	size_t len = 0;

	/* National variants put a type, with the top bit set, before the text. */
	for (size_t i = text.len && (text.data[0] & EXTENSION); i < text.len && len < size - 1; i++)
		name[len++] = text.data[i] >= ' ' && text.data[i] <= '~' ? (char)text.data[i] : '?';
	while (len && name[len - 1] == ' ')
		len--;
	name[len] = '\0';
}

void q931_access_name_decode(char name[EVENT_NAME_SIZE], const OCTET_STRING_t *access_transport)
{
	struct asn1_bytes rest = ASN1_BYTES(access_transport);

	name[0] = '\0';
	while (rest.len >= 2) {
		size_t len = rest.data[0] & Q931_SINGLE_OCTET ? 1 : 2 + (size_t)rest.data[1];

		if (len > rest.len)
			return;
		if (rest.data[0] == Q931_DISPLAY) {
			q931_display_decode(name, EVENT_NAME_SIZE, (struct asn1_bytes){ rest.data + 2, len - 2 });
			return;
		}
		rest.data += len;
		rest.len -= len;
	}
}

/* Leaves `header` zeroed octets in front. */
static OCTET_STRING_t *digits_encode(size_t header, const char *digits, const char *alphabet, uint8_t filler)
{
	uint8_t octets[ISUP_HEADER + NUMBER_MAX_DIGITS / 2 + 1] = { 0 };

	return asn1_new_octets(octets, header + bcd_encode(octets + header, digits, alphabet, filler));
}

static OCTET_STRING_t *isup_encode(const struct number *number, uint8_t nature, uint8_t indicators)
{
	bool international = number->text[0] == '+';
	const char *digits = number->text + international;
	OCTET_STRING_t *octets = digits_encode(ISUP_HEADER, digits, BCD_ISUP, 0);

	octets->buf[0] = (strlen(digits) % 2 ? ISUP_ODD : 0) | (international ? ISUP_INTERNATIONAL : nature);
	octets->buf[1] = ISUP_E164 | indicators;
	return octets;
}

/* "Unknown" has the switch analyse the digits as if they were dialled, so a national prefix may be among them. */
OCTET_STRING_t *isup_called_encode(const struct number *number)
{
	return number_known(number) ? isup_encode(number, ISUP_UNKNOWN, 0) : NULL;
}

OCTET_STRING_t *isup_calling_encode(const struct number *number, bool restricted)
{
	if (!number_known(number) && !restricted)
		return NULL;
	return isup_encode(number, ISUP_NATIONAL, ISUP_NETWORK_PROVIDED | (restricted ? ISUP_RESTRICTED : 0));
}

OCTET_STRING_t *bcd_number_encode(const struct number *number)
{
	bool international = number->text[0] == '+';
	OCTET_STRING_t *octets;

	if (!number_known(number))
		return NULL;
	octets = digits_encode(1, number->text + international, BCD_TBCD, BCD_FILLER);
	octets->buf[0] = EXTENSION | (international ? BCD_INTERNATIONAL : 0) | BCD_E164;
	return octets;
}

OCTET_STRING_t *q850_cause_encode(uint8_t cause)
{
	const uint8_t octets[] = { EXTENSION | Q850_PUBLIC_LOCAL, EXTENSION | cause };

	return cause ? asn1_new_octets(octets, sizeof(octets)) : NULL;
}

OCTET_STRING_t *q931_access_name_encode(const char *name)
{
	size_t len = strnlen(name, EVENT_NAME_SIZE - 1);
	uint8_t octets[2 + EVENT_NAME_SIZE] = { Q931_DISPLAY, len };

	memcpy(octets + 2, name, len);
	return len ? asn1_new_octets(octets, 2 + len) : NULL;
}
