/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The octet strings that INAP and CAP borrow from ISUP (Q.763), Q.850, Q.931 and 24.008. */
#pragma once

#include "asn1/codec.h"
#include "mapping/event.h"

/* Whether the octets are enough for a number, and not too many for struct number. */
bool isup_number_fits(const OCTET_STRING_t *octets);
bool bcd_number_fits(const OCTET_STRING_t *octets);

/* Each decoder takes NULL for an absent parameter, and leaves its result empty for that or for a malformed one. */

/* A called, calling, redirecting or location number. Returns whether the octets are one. */
bool isup_number_decode(struct number *number, const OCTET_STRING_t *octets);
bool isup_generic_number_decode(struct number *number, const OCTET_STRING_t *octets);
/* Whether a calling number may not be presented. */
bool isup_number_restricted(const OCTET_STRING_t *octets);
/* CAP's called party BCD number, or an address string. */
bool bcd_number_decode(struct number *number, const OCTET_STRING_t *octets);
/* The cause value, or 0. */
uint8_t q850_cause_decode(const OCTET_STRING_t *octets);
/* The text of a display: Q.931's Display element within an access transport, or bare text. */
void q931_access_name_decode(char name[EVENT_NAME_SIZE], const OCTET_STRING_t *access_transport);
void q931_display_decode(char *name, size_t size, struct asn1_bytes text);

/* Each encoder builds in the arena, and gives NULL for a value that is not known. */

OCTET_STRING_t *isup_called_encode(const struct number *number);
/* Also a redirecting number. A withheld number that is not known is sent without digits. */
OCTET_STRING_t *isup_calling_encode(const struct number *number, bool restricted);
OCTET_STRING_t *bcd_number_encode(const struct number *number);
OCTET_STRING_t *q850_cause_encode(uint8_t cause);
OCTET_STRING_t *q931_access_name_encode(const char *name);
