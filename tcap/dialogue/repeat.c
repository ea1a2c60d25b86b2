/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "tcap/dialogue/repeat.h"

#include <talloc.h>

#define REPEAT_WINDOW (2 * SECOND)
#define REPEAT_LIMIT 500000

/* A message on one hop. The entry's 64-bit hash stands for its bytes. */
struct sighting {
	struct table_entry entry;
	struct tcap_peer sender;
	struct tcap_peer receiver;
	uint32_t next_hop;
	bool is_copy;
	/* A copy has these of the first sighting. */
	uint64_t dialogue; /* its serial, or 0 */
	struct timespec time;
};

struct tcap_repeats {
	struct table seen;
	struct rate_ctr *forgotten;
};

static void sighting_lost(void *priv, struct table_entry *entry, enum table_loss why)
{
	struct tcap_repeats *repeats = priv;

	if (why == TABLE_FULL)
		rate_ctr_inc(repeats->forgotten);
	talloc_free(container_of(entry, struct sighting, entry));
}

struct tcap_repeats *tcap_repeats_create(void *ctx, struct rate_ctr *forgotten)
{
	struct tcap_repeats *repeats = talloc_zero(ctx, struct tcap_repeats);
	const struct table_config config = { REPEAT_LIMIT, REPEAT_WINDOW + 1, sighting_lost, repeats };

	OSMO_ASSERT(repeats);
	repeats->forgotten = forgotten;
	table_init(&repeats->seen, repeats, &config);
	return repeats;
}

/* `now` stands still while a capture's stamps go back, so the stamps themselves must be close too. */
static bool close_in_time(const struct timespec *a, const struct timespec *b)
{
	double apart = (double)a->tv_sec - (double)b->tv_sec + (double)(a->tv_nsec - b->tv_nsec) / 1e9;

	return apart * SECOND <= REPEAT_WINDOW && -apart * SECOND <= REPEAT_WINDOW;
}

/* Two switches may send the very same bytes. An STP that relays them may rewrite the label and the titles. */
static bool same_sender(const struct sighting *earlier, const struct sighting *seen, const struct sccp_unitdata *unit)
{
	if (tcap_peer_compare(&earlier->sender, &seen->sender) != TCAP_PEER_OTHER)
		return true;
	if (!unit->has_label || unit->opc == unit->dpc)
		return false;
	if (unit->opc == earlier->next_hop)
		return true;
	/* A probe may save the later hop first. */
	return !earlier->is_copy && !seen->sender.title && !seen->sender.pc_is_own && unit->dpc == earlier->sender.pc;
}

/* One node may answer two switches in the very same bytes, and each has a dialogue that waits for them. */
static bool is_for_another(const struct sighting *earlier, const struct sighting *seen,
			   const struct tcap_indication *ind)
{
	const struct tcap_dialogue *dialogue = ind->dialogue;

	if (!ind->msg->dtid.len || !dialogue || !dialogue->begun || dialogue->serial == earlier->dialogue)
		return false;
	return tcap_peer_compare(&earlier->receiver, &seen->receiver) < TCAP_PEER_SAME_PC &&
	       tcap_peer_compare(&dialogue->ends[tcap_other_side(ind->from)].peer, &seen->receiver) >=
		       TCAP_PEER_SAME_PC;
}

static bool same_hop(const struct sighting *a, const struct sighting *b)
{
	return a->next_hop == b->next_hop && a->sender.title == b->sender.title && a->sender.pc == b->sender.pc;
}

bool tcap_repeats_check(struct tcap_repeats *repeats, const struct tcap_indication *ind)
{
	const struct sccp_unitdata *unit = ind->unit;
	uint64_t hash = table_hash(unit->data, unit->len, 0);
	struct sighting seen = {
		.sender = tcap_peer_sender(unit),
		.receiver = tcap_peer_receiver(unit),
		.next_hop = unit->dpc,
		.dialogue = ind->dialogue ? ind->dialogue->serial : 0,
		.time = unit->stamp.time,
	};
	struct sighting *sighting;

	table_for_each_possible(&repeats->seen, sighting, entry, hash) {
		if (sighting->entry.hash != hash || !close_in_time(&sighting->time, &unit->stamp.time) ||
		    !same_sender(sighting, &seen, unit) || is_for_another(sighting, &seen, ind))
			continue;
		if (same_hop(sighting, &seen))
			return true;
		seen.is_copy = true;
		seen.dialogue = sighting->dialogue;
		seen.time = sighting->time;
	}
	sighting = talloc_memdup(repeats, &seen, sizeof(seen));
	OSMO_ASSERT(sighting);
	table_add(&repeats->seen, &sighting->entry, hash, unit->stamp.now);
	return seen.is_copy;
}

void tcap_repeats_expire(struct tcap_repeats *repeats, int64_t now)
{
	table_expire(&repeats->seen, now);
}
