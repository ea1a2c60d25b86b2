/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The octet strings of ANSI-41 that hold text: DigitsType, the BCD of a MIN or IMSI, and a party's name.
 * Encodings are in the arena. */
#pragma once

#include "asn1/codec.h"
#include "mapping/event.h"
#include "mapping/mobility/mobile.h"

enum win_digits_type {
	WIN_DIGITS_UNTYPED = 0,
	WIN_DIGITS_DIALLED = 1,
	WIN_DIGITS_CALLING = 2,
	WIN_DIGITS_DESTINATION = 6,
	WIN_DIGITS_CARRIER = 8,
};

struct win_digits {
	enum win_digits_type type;
	bool restricted;
	struct number number; /* unknown if it is unavailable, or an address of another kind */
};

/* Returns NULL, or what is wrong with the octets. */
const char *win_digits_decode(struct win_digits *digits, struct asn1_bytes octets);
struct asn1_bytes win_digits_encode(enum win_digits_type type, const struct number *number, bool restricted);

void win_bcd_decode(char text[MOBILE_ID_SIZE], struct asn1_bytes octets);
struct asn1_bytes win_bcd_encode(const char *text);

/* Printable ASCII, and empty if the name is unavailable. Returns whether it may be presented. */
bool win_name_decode(char name[EVENT_NAME_SIZE], struct asn1_bytes octets);
struct asn1_bytes win_name_encode(const char *name, bool restricted);
