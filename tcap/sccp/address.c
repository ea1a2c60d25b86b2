/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "tcap/sccp/address.h"

#include <errno.h>
#include <string.h>

#include <osmocom/core/bits.h>

#define AI_NATIONAL 0x80
#define AI_ROUTE_ON_SSN 0x40
#define AI_GTI_SHIFT 2
#define GTI_MAX 4
#define SCHEME_BCD_ODD 1
#define SCHEME_BCD_EVEN 2
#define NATURE_ODD 0x80
#define NATURE_INTERNATIONAL 4
#define PLAN_E164 1

/* The octets that stand before a global title's digits, in this order. */
enum gt_field {
	GT_TYPE = 1,
	GT_PLAN = 2, /* with the encoding scheme */
	GT_NATURE = 4,
};

struct coding {
	uint8_t pc_bit;
	uint8_t ssn_bit; /* the field with the lower bit comes first */
	uint8_t pc_len;
	uint32_t pc_mask;
	const uint8_t *gt_fields; /* by indicator; 0 where there is no such format */
};

static const uint8_t itu_titles[GTI_MAX + 1] = { 0, GT_NATURE, GT_TYPE, GT_TYPE | GT_PLAN,
						 GT_TYPE | GT_PLAN | GT_NATURE };
static const uint8_t ansi_titles[GTI_MAX + 1] = { 0, GT_TYPE | GT_PLAN, GT_TYPE };

static const struct coding codings[] = {
	[SS7_ITU] = { 1, 2, 2, 0x3fff, itu_titles },
	[SS7_ANSI] = { 2, 1, 3, 0xffffff, ansi_titles },
	[SS7_JAPAN] = { 1, 2, 2, 0xffff, itu_titles },
	[SS7_CHINA] = { 1, 2, 3, 0xffffff, itu_titles },
};

static const char nibbles[] = "0123456789abcdef";

struct sccp_addr sccp_addr_ssn(uint32_t pc, uint8_t ssn)
{
	return (struct sccp_addr){ .has_pc = true, .pc = pc, .has_ssn = true, .ssn = ssn };
}

struct sccp_addr sccp_addr_gt(enum ss7_variant variant, const char *digits, uint8_t ssn)
{
	struct sccp_addr addr = { .route_on_gt = true, .has_ssn = true, .ssn = ssn, .numbering_plan = PLAN_E164 };

	addr.gti = variant == SS7_ANSI ? 1 : 4;
	addr.nature = variant == SS7_ANSI ? 0 : NATURE_INTERNATIONAL;
	OSMO_STRLCPY_ARRAY(addr.digits, digits + (digits[0] == '+'));
	return addr;
}

bool sccp_addr_set_digits(struct sccp_addr *addr, const uint8_t *bcd, size_t count)
{
	if (count > SCCP_GT_MAX_DIGITS)
		return false;
	for (size_t i = 0; i < count; i++)
		addr->digits[i] = nibbles[(bcd[i / 2] >> (i % 2 * 4)) & 0x0f];
	return true;
}

static uint8_t title_fields(const struct coding *coding, uint8_t gti)
{
	return gti <= GTI_MAX ? coding->gt_fields[gti] : 0;
}

static const char *title_decode(struct sccp_addr *addr, uint8_t fields, const uint8_t *at, const uint8_t *end)
{
	bool odd = false;

	if (!fields)
		return "unknown global title format";
	if (end - at < __builtin_popcount(fields))
		return "global title is cut short";
	if (fields & GT_TYPE)
		addr->translation_type = *at++;
	if (fields & GT_PLAN) {
		const uint8_t scheme = *at & 0x0f;

		addr->numbering_plan = *at++ >> 4;
		odd = scheme == SCHEME_BCD_ODD;
		addr->has_other_scheme = !odd && scheme != SCHEME_BCD_EVEN;
		addr->other_scheme = addr->has_other_scheme ? scheme : 0;
	}
	if (fields & GT_NATURE) {
		if (!(fields & GT_PLAN))
			odd = *at & NATURE_ODD;
		addr->nature = *at++ & ~NATURE_ODD;
	}
	if (at < end && !sccp_addr_set_digits(addr, at, 2 * (end - at) - odd))
		return "global title has more than " OSMO_STRINGIFY_VAL(SCCP_GT_MAX_DIGITS) " digits";
	return NULL;
}

static const char *decode_as(struct sccp_addr *addr, const struct coding *coding, const uint8_t *at, size_t len)
{
	const uint8_t *end = at + len;
	uint8_t indicator = *at++;

	memset(addr, 0, sizeof(*addr));
	addr->national = indicator & AI_NATIONAL;
	addr->route_on_gt = !(indicator & AI_ROUTE_ON_SSN);
	addr->gti = (indicator >> AI_GTI_SHIFT) & 0x0f;
	addr->has_pc = indicator & coding->pc_bit;
	addr->has_ssn = indicator & coding->ssn_bit;
	if (end - at < addr->has_pc * coding->pc_len + addr->has_ssn)
		return "address is shorter than its indicator says";
	if (addr->has_ssn && coding->ssn_bit < coding->pc_bit)
		addr->ssn = *at++;
	if (addr->has_pc) {
		addr->pc = osmo_load32le_ext(at, coding->pc_len) & coding->pc_mask;
		at += coding->pc_len;
	}
	if (addr->has_ssn && coding->ssn_bit > coding->pc_bit)
		addr->ssn = *at++;
	if (addr->gti)
		return title_decode(addr, title_fields(coding, addr->gti), at, end);
	return at == end ? NULL : "address is longer than its indicator says";
}

const char *sccp_addr_decode(struct sccp_addr *addr, enum ss7_variant variant, const uint8_t *data, size_t len)
{
	struct sccp_addr international;
	const char *error;

	if (!len) {
		memset(addr, 0, sizeof(*addr));
		return NULL;
	}
	error = decode_as(addr, &codings[variant], data, len);
	/* In T1.112 a clear national bit means ITU coding, but real switches clear it on ANSI addresses too. */
	if (variant != SS7_ANSI || addr->national || (!error && addr->has_ssn))
		return error;
	if (decode_as(&international, &codings[SS7_ITU], data, len))
		return error;
	*addr = international;
	addr->itu_coded = true;
	return NULL;
}

static int title_encode(uint8_t *out, uint8_t fields, const struct sccp_addr *addr)
{
	size_t count = strnlen(addr->digits, SCCP_GT_MAX_DIGITS);
	bool odd = count % 2;
	uint8_t bcd_scheme = odd ? SCHEME_BCD_ODD : SCHEME_BCD_EVEN;
	uint8_t *at = out;

	if (!fields)
		return -EINVAL;
	if (fields & GT_TYPE)
		*at++ = addr->translation_type;
	if (fields & GT_PLAN)
		*at++ = addr->numbering_plan << 4 | (addr->has_other_scheme ? addr->other_scheme : bcd_scheme);
	if (fields & GT_NATURE)
		*at++ = addr->nature | (odd && !(fields & GT_PLAN) ? NATURE_ODD : 0);
	for (size_t i = 0; i < count; i++) {
		const char *nibble = strchr(nibbles, addr->digits[i]);

		if (!nibble)
			return -EINVAL;
		if (i % 2)
			at[-1] |= (nibble - nibbles) << 4;
		else
			*at++ = nibble - nibbles;
	}
	return at - out;
}

static const struct coding *coding_of(enum ss7_variant variant, const struct sccp_addr *addr)
{
	return &codings[addr->itu_coded ? SS7_ITU : variant];
}

uint32_t sccp_addr_pc_max(enum ss7_variant variant, const struct sccp_addr *addr)
{
	return coding_of(variant, addr)->pc_mask;
}

int sccp_addr_encode(uint8_t out[SCCP_ADDR_MAX], enum ss7_variant variant, const struct sccp_addr *addr)
{
	const struct coding *coding = coding_of(variant, addr);
	uint8_t *at = out;
	int title_len;

	if (addr->has_pc && addr->pc > coding->pc_mask)
		return -EINVAL;
	*at++ = (addr->national || coding == &codings[SS7_ANSI] ? AI_NATIONAL : 0) |
		(addr->route_on_gt ? 0 : AI_ROUTE_ON_SSN) | addr->gti << AI_GTI_SHIFT |
		(addr->has_pc ? coding->pc_bit : 0) | (addr->has_ssn ? coding->ssn_bit : 0);
	if (addr->has_ssn && coding->ssn_bit < coding->pc_bit)
		*at++ = addr->ssn;
	if (addr->has_pc) {
		osmo_store32le_ext(addr->pc, at, coding->pc_len);
		at += coding->pc_len;
	}
	if (addr->has_ssn && coding->ssn_bit > coding->pc_bit)
		*at++ = addr->ssn;
	title_len = addr->gti ? title_encode(at, title_fields(coding, addr->gti), addr) : 0;
	return title_len < 0 ? title_len : (int)(at - out) + title_len;
}
