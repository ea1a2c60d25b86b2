/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "mapping/mobility/mobile.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include <osmocom/core/utils.h>

enum key_kind {
	KEY_IMSI = 1,
	KEY_MIN = 2,
};

static mobile_key key_pack(enum key_kind kind, const char digits[MOBILE_ID_SIZE])
{
	mobile_key key = kind;

	for (size_t i = 0; i < MOBILE_ID_SIZE - 1 && digits[i]; i++) {
		if (!isxdigit((unsigned char)digits[i]))
			return 0;
		key = key << 4 | osmo_char2bcd(digits[i]);
	}
	return digits[0] ? key : 0;
}

mobile_key mobile_imsi_key(const struct mobile_id *id)
{
	return key_pack(KEY_IMSI, id->imsi);
}

mobile_key mobile_id_key(const struct mobile_id *id)
{
	mobile_key key = key_pack(KEY_MIN, id->min);

	return key ? key : mobile_imsi_key(id);
}

void mobile_id_add_key(struct mobile_id *id, mobile_key key)
{
	char text[1 + MOBILE_ID_SIZE];

	if (!key)
		return;
	snprintf(text, sizeof(text), "%" PRIX64, key);
	strcpy(text[0] - '0' == KEY_MIN ? id->min : id->imsi, text + 1); /* NOLINT: 15 digits at most */
}

const char *mobile_state_name(enum mobile_state state)
{
	static const char *const names[] = { "unknown", "attached", "detached" };

	return names[state];
}
