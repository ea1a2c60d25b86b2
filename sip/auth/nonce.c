/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "sip/auth/nonce.h"

#include <string.h>

#include <openssl/crypto.h>
#include <openssl/evp.h>
#include <openssl/rand.h>
#include <talloc.h>

#include <osmocom/core/utils.h>

#define SLOTS (1 << 18)
#define WINDOW 64 /* how far counts may arrive out of order */
#define AES_BLOCK 16

struct sealed_nonce {
	struct nonce nonce;
	uint8_t code[8];
};

_Static_assert(sizeof(struct nonce) == AES_BLOCK, "one block, so that AES alone is a MAC");
_Static_assert(2 * sizeof(struct sealed_nonce) + 1 == NONCE_TEXT_SIZE, "in hex");

/* The counts used with the newest nonce whose serial falls on this slot. Only a request that has authenticated takes a
 * slot, so no flood of challenges can displace one. */
struct slot {
	uint32_t lap;
	uint32_t highest;
	uint64_t used; /* bit n: highest - n */
};

struct nonces {
	EVP_CIPHER_CTX *cipher;
	uint64_t next_serial;
	struct slot *slots;
};

static int nonces_destroy(struct nonces *nonces)
{
	EVP_CIPHER_CTX_free(nonces->cipher);
	free(nonces->slots);
	return 0;
}

struct nonces *nonces_alloc(void *ctx)
{
	struct nonces *nonces = talloc_zero(ctx, struct nonces);
	uint8_t key[AES_BLOCK];

	OSMO_ASSERT(nonces);
	nonces->cipher = EVP_CIPHER_CTX_new();
	nonces->next_serial = SLOTS;
	nonces->slots = malloc(SLOTS * sizeof(*nonces->slots));
	OSMO_ASSERT(nonces->cipher && nonces->slots);
	/* Takes the pages now. Left to calloc(), they would come one by one for hours, and look like a leak. */
	explicit_bzero(nonces->slots, SLOTS * sizeof(*nonces->slots));
	OSMO_ASSERT(RAND_priv_bytes(key, sizeof(key)) == 1);
	OSMO_ASSERT(EVP_EncryptInit_ex2(nonces->cipher, EVP_aes_128_ecb(), key, NULL, NULL));
	OPENSSL_cleanse(key, sizeof(key));
	talloc_set_destructor(nonces, nonces_destroy);
	return nonces;
}

static void nonce_seal(struct nonces *nonces, struct sealed_nonce *sealed)
{
	uint8_t block[2 * AES_BLOCK];
	int len;

	OSMO_ASSERT(EVP_EncryptUpdate(nonces->cipher, block, &len, (const uint8_t *)&sealed->nonce, AES_BLOCK));
	memcpy(sealed->code, block, sizeof(sealed->code));
}

void nonce_issue(struct nonces *nonces, char text[NONCE_TEXT_SIZE], uint32_t origin, uint32_t now_s)
{
	struct sealed_nonce sealed = { .nonce = { nonces->next_serial++, now_s, origin } };

	nonce_seal(nonces, &sealed);
	osmo_hexdump_buf(text, NONCE_TEXT_SIZE, (const uint8_t *)&sealed, sizeof(sealed), NULL, false);
}

bool nonce_open(struct nonces *nonces, struct nonce *nonce, const char *text)
{
	struct sealed_nonce given, expected;

	if (strlen(text) != NONCE_TEXT_SIZE - 1 ||
	    osmo_hexparse(text, (uint8_t *)&given, sizeof(given)) != sizeof(given))
		return false;
	*nonce = expected.nonce = given.nonce;
	nonce_seal(nonces, &expected);
	return CRYPTO_memcmp(given.code, expected.code, sizeof(given.code)) == 0;
}

enum nonce_use nonce_use(struct nonces *nonces, const struct nonce *nonce, uint32_t count)
{
	struct slot *slot = &nonces->slots[nonce->serial % SLOTS];
	uint32_t lap = nonce->serial / SLOTS;
	uint64_t bit;

	if (lap < slot->lap)
		return NONCE_FORGOTTEN;
	if (lap > slot->lap)
		*slot = (struct slot){ .lap = lap };
	if (count > slot->highest) {
		slot->used = count - slot->highest < WINDOW ? slot->used << (count - slot->highest) : 0;
		slot->highest = count;
	}
	if (slot->highest - count >= WINDOW)
		return NONCE_FORGOTTEN;
	bit = UINT64_C(1) << (slot->highest - count);
	if (slot->used & bit)
		return NONCE_REPLAYED;
	slot->used |= bit;
	return NONCE_FRESH;
}
