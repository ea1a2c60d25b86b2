/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "tcap/reassembly.h"

#include <string.h>
#include <talloc.h>

struct held {
	struct llist_head list;
	struct reassembly_piece piece;
	struct ss7_stamp stamp;
	bool used;  /* it was part of a finished message */
	bool fresh; /* it has arrived since then */
	uint8_t data[];
};

/* The pieces under one key, by position. */
struct pile {
	struct table_entry entry;
	struct llist_head pieces;
	size_t count;
};

static int32_t distance(uint32_t from, uint32_t to)
{
	return (int32_t)(to - from);
}

static void held_free(struct reassembly *reassembly, struct pile *pile, struct held *held)
{
	reassembly->bytes -= sizeof(*held) + held->piece.len;
	pile->count--;
	llist_del(&held->list);
	talloc_free(held);
}

static void pile_give_up(struct reassembly *reassembly, struct pile *pile, const char *why)
{
	struct ss7_stamp earliest = { 0 };
	struct held *held, *next;
	bool lost = false;

	llist_for_each_entry_safe(held, next, &pile->pieces, list) {
		if (!held->used && !held->piece.quiet && (!lost || held->stamp.frame < earliest.frame)) {
			earliest = held->stamp;
			lost = true;
		}
		if (!held->used && held->piece.note)
			reassembly->config.unused(reassembly->config.priv, &held->piece);
		held_free(reassembly, pile, held);
	}
	if (lost)
		reassembly->config.lost(reassembly->config.priv, &earliest, why);
}

static void pile_lost(void *priv, struct table_entry *entry, enum table_loss why)
{
	struct pile *pile = container_of(entry, struct pile, entry);

	pile_give_up(priv, pile, why == TABLE_FULL ? "was given up: too many are open" : "is incomplete");
	talloc_free(pile);
}

static void lose_oldest(struct reassembly *reassembly, enum table_loss why)
{
	struct table_entry *oldest = table_oldest(&reassembly->table);

	table_del(&reassembly->table, oldest);
	pile_lost(reassembly, oldest, why);
}

void reassembly_init(struct reassembly *reassembly, void *ctx, const struct reassembly_config *config)
{
	const struct table_config table = { REASSEMBLY_OPEN_MAX, REASSEMBLY_LIFETIME, pile_lost, reassembly };

	*reassembly = (struct reassembly){ .config = *config };
	table_init(&reassembly->table, ctx, &table);
}

void reassembly_expire(struct reassembly *reassembly, int64_t now)
{
	if (reassembly->table.count)
		table_expire(&reassembly->table, now);
}

void reassembly_flush(struct reassembly *reassembly)
{
	while (reassembly->table.count)
		lose_oldest(reassembly, TABLE_EXPIRED);
}

static struct pile *pile_get(struct reassembly *reassembly, uint64_t key, int64_t now)
{
	struct pile *pile;

	while (reassembly->bytes > REASSEMBLY_BYTES_MAX)
		lose_oldest(reassembly, TABLE_FULL);
	table_for_each_possible(&reassembly->table, pile, entry, key) {
		if (pile->entry.hash == key) {
			table_touch(&reassembly->table, &pile->entry, now);
			return pile;
		}
	}
	pile = talloc_zero(reassembly->table.ctx, struct pile);
	if (!pile)
		return NULL;
	INIT_LLIST_HEAD(&pile->pieces);
	table_add(&reassembly->table, &pile->entry, key, now);
	return pile;
}

static struct held *pile_find(struct pile *pile, const struct reassembly_piece *piece)
{
	struct held *held;

	llist_for_each_entry(held, &pile->pieces, list) {
		if (held->piece.position == piece->position && held->piece.span == piece->span)
			return held;
	}
	return NULL;
}

static bool is_copy(const struct held *held, const struct reassembly_piece *piece)
{
	return held->piece.first == piece->first && held->piece.last == piece->last && held->piece.len == piece->len &&
	       !memcmp(held->data, piece->data, piece->len);
}

/* The key has passed to a new message, which may begin as the last one did: those pieces stay. */
static void pile_forget_used(struct reassembly *reassembly, struct pile *pile, uint32_t position)
{
	struct held *held, *next;

	llist_for_each_entry_safe(held, next, &pile->pieces, list) {
		if (held->used && !(held->fresh && distance(held->piece.position, position) > 0))
			held_free(reassembly, pile, held);
	}
}

static void pile_insert(struct reassembly *reassembly, struct pile *pile, const struct reassembly_piece *piece,
			const struct ss7_stamp *stamp)
{
	struct held *held = talloc_size(pile, sizeof(*held) + piece->len);
	struct held *before;

	if (!held)
		return;
	*held = (struct held){ .piece = *piece, .stamp = *stamp, .fresh = true };
	held->piece.data = memcpy(held->data, piece->data, piece->len);
	held->piece.note =
		piece->note && reassembly->config.unused ? talloc_memdup(held, piece->note, piece->note_len) : NULL;
	llist_for_each_entry_reverse(before, &pile->pieces, list) {
		if (distance(before->piece.position, piece->position) >= 0)
			break;
	}
	llist_add(&held->list, &before->list);
	pile->count++;
	reassembly->bytes += sizeof(*held) + piece->len;
}

/* A first piece, and the last one that fresh pieces lead to without a gap. */
struct run {
	struct held *first;
	struct held *last;
	uint32_t end;
	size_t len;
};

/* Extends the run, and returns how many of the piece's octets are new to it. Only octet offsets can overlap. */
static size_t run_extend(struct run *run, const struct reassembly_piece *piece)
{
	uint32_t overlap = distance(piece->position, run->end);

	if (overlap >= piece->span)
		return 0;
	run->end = piece->position + piece->span;
	run->len += piece->len - overlap;
	return piece->len - overlap;
}

static bool pile_find_run(struct pile *pile, struct run *run)
{
	struct held *held;

	*run = (struct run){ 0 };
	llist_for_each_entry(held, &pile->pieces, list) {
		if (!held->fresh)
			continue;
		if (held->piece.first && (!run->first || run->first->piece.position != held->piece.position))
			*run = (struct run){ .first = held, .end = held->piece.position };
		if (run->first && distance(run->end, held->piece.position) > 0)
			run->first = NULL;
		if (!run->first)
			continue;
		run_extend(run, &held->piece);
		if (held->piece.last) {
			run->last = held;
			return true;
		}
	}
	return false;
}

/* Copies the run out. Its pieces take the place of those remembered from the message before. */
static void pile_take_run(struct reassembly *reassembly, struct pile *pile, const struct run *run, uint8_t *out,
			  bool *mark)
{
	struct run copied = { .end = run->first->piece.position };
	struct held *held, *next;
	bool inside = false;

	llist_for_each_entry_safe(held, next, &pile->pieces, list) {
		inside |= held == run->first;
		if (inside && held->fresh) {
			size_t len = run_extend(&copied, &held->piece);

			memcpy(out + copied.len - len, held->data + held->piece.len - len, len);
			*mark |= held->piece.mark;
			held->used = true;
			held->fresh = false;
			inside = held != run->last;
		} else if (held->used) {
			held_free(reassembly, pile, held);
		}
	}
}

uint8_t *reassembly_add(struct reassembly *reassembly, struct reassembly_piece *piece, const struct ss7_stamp *stamp)
{
	struct pile *pile = pile_get(reassembly, piece->key, stamp->now);
	struct held *twin;
	uint8_t *message;
	struct run run;

	if (!pile)
		return NULL;
	twin = pile_find(pile, piece);
	if (twin && is_copy(twin, piece)) {
		twin->fresh = true;
	} else {
		if (twin && twin->used)
			pile_forget_used(reassembly, pile, piece->position);
		else if (twin)
			pile_give_up(reassembly, pile, "is incomplete");
		if (pile->count >= REASSEMBLY_PIECES_MAX)
			pile_give_up(reassembly, pile, "has too many pieces");
		pile_insert(reassembly, pile, piece, stamp);
	}
	if (!pile_find_run(pile, &run))
		return NULL;
	message = run.len <= reassembly->config.max_len ? talloc_size(reassembly->table.ctx, run.len) : NULL;
	if (!message) {
		pile_give_up(reassembly, pile, "is too long");
		return NULL;
	}
	pile_take_run(reassembly, pile, &run, message, &piece->mark);
	piece->data = message;
	piece->len = run.len;
	return message;
}
