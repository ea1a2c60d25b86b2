/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "sip/auth/lockout.h"

#include <string.h>

#include <openssl/rand.h>
#include <talloc.h>
#include <xxhash.h>

#include <osmocom/core/utils.h>

#define SETS 2048
#define WAYS 8
#define KNOWN 32768

struct tally {
	uint64_t key;
	uint32_t until; /* when the count lapses, or the lock */
	uint32_t failures : 31;
	uint32_t locked : 1;
};

struct lockout {
	uint64_t seed;
	uint32_t quiet_from; /* when the last lock lapses */
	struct tally tallies[SETS][WAYS];
	uint32_t known[KNOWN]; /* names that have passed at an address */
};

struct lockout *lockout_alloc(void *ctx)
{
	struct lockout *lockout = talloc_zero(ctx, struct lockout);

	OSMO_ASSERT(lockout && RAND_bytes((uint8_t *)&lockout->seed, sizeof(lockout->seed)) == 1);
	return lockout;
}

uint32_t lockout_origin(const struct lockout *lockout, const struct sip_address *address)
{
	return XXH3_64bits_withSeed(address->ip, sip_address_is_ip4(address) ? 16 : 8, lockout->seed);
}

/* Without a name, the key of the address as a whole. */
static uint64_t tally_key(const struct lockout *lockout, uint32_t origin, const char *name)
{
	return XXH3_64bits_withSeed(name, name ? strlen(name) + 1 : 0, lockout->seed ^ origin);
}

static unsigned int tally_wait(const struct lockout *lockout, uint64_t key, uint32_t now_s)
{
	const struct tally *set = lockout->tallies[key % SETS];

	for (size_t i = 0; i < WAYS; i++)
		if (set[i].key == key && set[i].locked && set[i].until > now_s)
			return set[i].until - now_s;
	return 0;
}

static uint32_t tally_failures(const struct tally *tally, uint32_t now_s)
{
	return tally->until > now_s ? tally->failures : 0;
}

/* In a full set, the tally with the fewest failures makes room. */
static void tally_fail(struct lockout *lockout, uint64_t key, unsigned int limit, unsigned int seconds, uint32_t now_s)
{
	struct tally *set = lockout->tallies[key % SETS];
	struct tally *tally = set;

	for (size_t i = 1; i < WAYS && tally->key != key; i++)
		if (set[i].key == key || tally_failures(&set[i], now_s) < tally_failures(tally, now_s))
			tally = &set[i];
	if (tally->key != key || tally->until <= now_s)
		*tally = (struct tally){ .key = key, .until = now_s + seconds };
	if (++tally->failures >= limit && !tally->locked) {
		tally->locked = true;
		tally->until = now_s + seconds;
		lockout->quiet_from = OSMO_MAX(lockout->quiet_from, tally->until);
	}
}

unsigned int lockout_wait(const struct lockout *lockout, uint32_t origin, const char *name, uint32_t now_s)
{
	unsigned int wait;
	uint64_t key;

	if (now_s >= lockout->quiet_from)
		return 0;
	key = tally_key(lockout, origin, name);
	wait = tally_wait(lockout, key, now_s);
	if (wait || lockout->known[key % KNOWN] == key >> 32)
		return wait;
	return tally_wait(lockout, tally_key(lockout, origin, NULL), now_s);
}

void lockout_fail(struct lockout *lockout, const struct lockout_limits *limits, uint32_t origin, const char *name,
		  uint32_t now_s)
{
	tally_fail(lockout, tally_key(lockout, origin, name), limits->for_user, limits->seconds, now_s);
	tally_fail(lockout, tally_key(lockout, origin, NULL), limits->for_address, limits->seconds, now_s);
}

/* Failures stand: behind a proxy, the user's own refreshes would otherwise give a guesser new attempts. */
void lockout_pass(struct lockout *lockout, uint32_t origin, const char *name)
{
	uint64_t key = tally_key(lockout, origin, name);

	lockout->known[key % KNOWN] = key >> 32;
}
