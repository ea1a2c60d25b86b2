/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Nonces that cost no memory until they are used, and the record that lets each count be used once. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#define NONCE_TEXT_SIZE (48 + 1)

/* What a nonce's text holds, besides the code that shows it to be ours. */
struct nonce {
	uint64_t serial;
	uint32_t issued; /* seconds */
	uint32_t origin; /* the caller's tag for the address that it was sent to */
};

enum nonce_use {
	NONCE_FRESH,
	NONCE_REPLAYED,
	NONCE_FORGOTTEN, /* too old to tell, so not to be accepted */
};

struct nonces;

/* A talloc object, with a key of its own. */
struct nonces *nonces_alloc(void *ctx);

void nonce_issue(struct nonces *nonces, char text[NONCE_TEXT_SIZE], uint32_t origin, uint32_t now_s);
/* False unless we issued it. Its age is for the caller to judge. */
bool nonce_open(struct nonces *nonces, struct nonce *nonce, const char *text);
/* Records a use that has authenticated. */
enum nonce_use nonce_use(struct nonces *nonces, const struct nonce *nonce, uint32_t count);
