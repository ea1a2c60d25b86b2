/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * The capture reader: bytes of a pcap or pcapng file, single frames or pasted messages go in, and whole SCCP messages
 * come out. It never reads or blocks; the callbacks run inside the call that gave it the bytes.
 */
#pragma once

#include "tcap/sccp/unitdata.h"

struct capture;

struct capture_config {
	const char *name; /* of its counter group, such as an interface; may be NULL */
	bool force_variant;
	enum ss7_variant variant;
	/* Each message for an SCCP user, returned ones included. Copies of a message are all passed on. */
	void (*unitdata)(void *priv, const struct sccp_unitdata *unitdata);
	/* Optional. Something that may have been ours was skipped; stamp->frame says where. */
	void (*problem)(void *priv, const struct ss7_stamp *stamp, const char *cause);
	/* Optional. Runs before each frame is looked at, whatever it carries. */
	void (*clock)(void *priv, const struct ss7_stamp *stamp);
	void *priv;
};

/*
 * Free it with talloc_free(). It counts in a group "capture": `frames`, `messages`, then `ignored:*` (not ours) and
 * `dropped:*` (reported as problems).
 */
struct capture *capture_alloc(void *ctx, const struct capture_config *config);

/*
 * Takes the next bytes of a file, gzipped or not, in chunks of any size. Returns 0, or -1 once the file cannot be
 * read any further; capture_error() then says why, and the rest of the file is ignored.
 */
int capture_feed(struct capture *capture, const uint8_t *data, size_t len);

enum capture_end {
	CAPTURE_WHOLE,
	CAPTURE_CUT_SHORT,  /* it ends inside a frame; all before the cut was read */
	CAPTURE_DAMAGED,    /* all before the damage was read */
	CAPTURE_UNREADABLE, /* empty, or no capture at all */
};

/*
 * Ends a file. Bytes fed after this start the next file of the same stream: frame numbers start again from 1, while
 * the clock and open reassemblies carry on.
 */
enum capture_end capture_end_file(struct capture *capture);

/* The place and the cause, without the file's name, after -1 or any end but CAPTURE_WHOLE. */
const char *capture_error(const struct capture *capture);

/* Ends the stream: each message that still lacks a fragment or segment is reported as a problem. */
void capture_finish(struct capture *capture);

struct capture_frame {
	int link_type; /* a LINKTYPE_ or DLT_ value */
	uint32_t interface;
	struct timespec time;
	const uint8_t *data;
	size_t len;
	size_t wire_len; /* more than len if the snap length cut it */
};

/* Takes one frame, as from a tap. The stamp's `now` follows the frames' times: a live caller puts in its own. */
void capture_frame(struct capture *capture, const struct capture_frame *frame);
bool capture_knows_link_type(int link_type);

enum capture_layer {
	CAPTURE_ETHERNET,
	CAPTURE_IP,
	CAPTURE_SCTP,
	CAPTURE_SIGTRAN, /* M3UA, M2UA, M2PA or SUA: the message class tells them apart */
	CAPTURE_IPA,
	CAPTURE_MTP2,
	CAPTURE_MTP3,
	CAPTURE_SCCP,
};

/* Takes one pasted message, as the next frame. If neither callback runs, it is sound but holds no whole unitdata. */
void capture_message(struct capture *capture, enum capture_layer layer, const uint8_t *data, size_t len);

/* Finds the layer at which a pasted message yields SCCP. False if there is none, as for bare TCAP. */
bool capture_guess_layer(const uint8_t *data, size_t len, enum capture_layer *layer);
