/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "tcap/dialogue/repeat.h"

#include <stdlib.h>
#include <talloc.h>

#include "tcap/dialogue/peer.h"
#include "tcap/table.h"

#define REPEAT_WINDOW (2 * SECOND)
#define REPEAT_LIMIT 500000

/* The entry's 64-bit hash stands for the message's bytes. */
struct sighting {
	struct table_entry entry;
	struct tcap_peer sender;
	uint32_t next_hop;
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

/* Two switches may send the very same bytes. An STP that relays them may put its own point code in the label. */
static bool same_sender(const struct sighting *earlier, const struct tcap_peer *sender,
			const struct sccp_unitdata *unit)
{
	if (tcap_peer_compare(&earlier->sender, sender) != TCAP_PEER_OTHER)
		return true;
	if (sender->title || sender->pc_is_own || !unit->has_label)
		return false;
	return unit->opc == earlier->next_hop || unit->dpc == earlier->sender.pc;
}

bool tcap_repeats_check(struct tcap_repeats *repeats, const struct sccp_unitdata *unit)
{
	uint64_t hash = table_hash(unit->data, unit->len, 0);
	struct tcap_peer sender = tcap_peer_sender(unit);
	struct sighting *sighting;

	table_for_each_possible(&repeats->seen, sighting, entry, hash) {
		if (sighting->entry.hash == hash && close_in_time(&sighting->time, &unit->stamp.time) &&
		    same_sender(sighting, &sender, unit)) {
			sighting->next_hop = unit->dpc;
			return true;
		}
	}
	sighting = talloc(repeats, struct sighting);
	OSMO_ASSERT(sighting);
	*sighting = (struct sighting){ .sender = sender, .next_hop = unit->dpc, .time = unit->stamp.time };
	table_add(&repeats->seen, &sighting->entry, hash, unit->stamp.now);
	return false;
}

void tcap_repeats_expire(struct tcap_repeats *repeats, int64_t now)
{
	table_expire(&repeats->seen, now);
}
