/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * Puts messages together from pieces that come in any order, any number of times: SCCP segments, and the IP and SCTP
 * fragments of a capture. The pieces of a finished message are remembered for a while, so that a late copy of one is
 * neither taken for a loss nor joined to the next message that uses the same key.
 */
#pragma once

#include "tcap/sccp/unitdata.h"
#include "tcap/table.h"

#define REASSEMBLY_LIFETIME (20 * SECOND) /* the upper end of Q.714's T(reass) */
#define REASSEMBLY_OPEN_MAX 16384
#define REASSEMBLY_BYTES_MAX (16 << 20)
#define REASSEMBLY_PIECES_MAX 512

struct reassembly_piece;

struct reassembly_config {
	size_t max_len;
	/* A message was given up. The stamp is that of its earliest piece, and `why` completes "the message ...". */
	void (*lost)(void *priv, const struct ss7_stamp *stamp, const char *why);
	void *priv;
	/* Optional. Gets each piece of that message which has a note. */
	void (*unused)(void *priv, const struct reassembly_piece *piece);
};

struct reassembly {
	struct reassembly_config config;
	struct table table;
	size_t bytes;
};

struct reassembly_piece {
	uint64_t key;	   /* a table_hash() of all that names the message */
	uint32_t position; /* may wrap */
	uint32_t span;	   /* the next piece is at position + span: 1 where pieces are numbered, else len */
	bool first;
	bool last;
	bool quiet;	  /* its loss is not worth a report */
	bool mark;	  /* the caller's; the whole message has it if any piece does */
	const void *note; /* the caller's, and copied; may be NULL */
	size_t note_len;
	const uint8_t *data;
	size_t len;
};

/* All that it holds belongs to the talloc context `ctx`. */
void reassembly_init(struct reassembly *reassembly, void *ctx, const struct reassembly_config *config);

/*
 * Returns NULL, or the message that this piece completes, for the caller to talloc_free(). `piece` then describes the
 * whole message.
 */
uint8_t *reassembly_add(struct reassembly *reassembly, struct reassembly_piece *piece, const struct ss7_stamp *stamp);

void reassembly_expire(struct reassembly *reassembly, int64_t now);
/* Gives up all that is open. */
void reassembly_flush(struct reassembly *reassembly);
