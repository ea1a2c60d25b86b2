/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * Private to the adapter: IPA's frames on an active connection. They are read here rather than by the library, which
 * drops the connection at a frame of more than 1,200 octets, and writes its answer to a ping past our queue, into the
 * middle of a frame if TCP has taken only part of one.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define IPA_HEADER 3
#define IPA_READ_SIZE 4096 /* in one turn of the loop */

struct ipa_frame {
	uint8_t protocol;
	const uint8_t *data;
	size_t len;
};

/* What has been read, and not yet taken as frames. */
struct ipa_input {
	size_t start;
	size_t end;
	uint8_t data[IPA_HEADER + UINT16_MAX + IPA_READ_SIZE];
};

/* Returns the length. */
size_t ipa_frame_encode(uint8_t *out, const struct ipa_frame *frame);

/* Reads once, after every whole frame has been taken. False if the connection has ended. */
bool ipa_input_fill(struct ipa_input *input, int fd);
/* Takes the next whole frame, which lasts until the next fill. */
bool ipa_input_take(struct ipa_input *input, struct ipa_frame *frame);
