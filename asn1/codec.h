/* SPDX-License-Identifier: GPL-3.0-or-later */
/* BER through asn1c's generated codecs. Values and encodings live in the arena (arena.h): never free one.
 * An untagged ANY is not copied or looked into: it points into the bytes that were decoded. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include <ANY.h>
#include <OCTET_STRING.h>
#include <asn_SET_OF.h>
#include <asn_application.h>

#include "asn1/arena.h"

struct asn1_bytes {
	const uint8_t *data;
	size_t len;
};

/* Decodes exactly one value. Returns NULL, or why not: *value then holds what came before the fault, or is NULL. */
const char *asn1_decode(asn_TYPE_descriptor_t *type, void **value, struct asn1_bytes bytes);
/* Prefixes the reason with the part that it is about, in the arena. */
const char *asn1_fault(const char *part, const char *why);

/* The encoding is empty if the value is not one of its type. */
struct asn1_bytes asn1_encode(asn_TYPE_descriptor_t *type, const void *value);

/* Each copies into the arena. */
void asn1_set_octets(OCTET_STRING_t *string, const void *data, size_t len);
OCTET_STRING_t *asn1_new_octets(const void *data, size_t len);
ANY_t *asn1_new_any(struct asn1_bytes encoded);
long *asn1_new_integer(long value);

/* The bytes of an OCTET STRING, ANY or OBJECT IDENTIFIER, given by a pointer that may be NULL. */
#define ASN1_BYTES(string) \
	((string) ? (struct asn1_bytes){ (string)->buf, (size_t)(string)->size } : (struct asn1_bytes){ NULL, 0 })

/* The bytes of an ANY that is there, as in a decoded list. */
static inline struct asn1_bytes asn1_any_bytes(const ANY_t *any)
{
	return (struct asn1_bytes){ any->buf, any->size };
}

/* Appends a zeroed element to a SET OF or SEQUENCE OF, and gives it. */
#define ASN1_APPEND(owner) \
	((__typeof__(*(owner)->list.array))asn1_append(&(owner)->list, sizeof(**(owner)->list.array)))
void *asn1_append(void *list, size_t size);
