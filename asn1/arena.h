/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The memory of every ASN.1 value, decoded or built. Nothing is freed singly: take a mark, work, release to the
 * mark. For the protocol thread only. */
#pragma once

#include <stddef.h>

struct asn1_block;

struct asn1_mark {
	struct asn1_block *block;
	size_t used;
};

struct asn1_mark asn1_mark(void);
void asn1_release(struct asn1_mark mark);

/* Zeroed, and never NULL. */
void *asn1_new(size_t size);
void *asn1_resize(void *old, size_t size);

/* Allocates an OPTIONAL member and gives it: *ASN1_NEW(arg.serviceKey) = 1. */
#define ASN1_NEW(pointer) ((pointer) = asn1_new(sizeof(*(pointer))))
