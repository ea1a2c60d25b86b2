/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "tcap/link/ipa.h"

#include <errno.h>
#include <string.h>
#include <sys/socket.h>

#include <osmocom/core/bits.h>

size_t ipa_frame_encode(uint8_t *out, const struct ipa_frame *frame)
{
	osmo_store16be(frame->len, out);
	out[2] = frame->protocol;
	memcpy(out + IPA_HEADER, frame->data, frame->len);
	return IPA_HEADER + frame->len;
}

bool ipa_input_fill(struct ipa_input *input, int fd)
{
	ssize_t len;

	input->end -= input->start;
	memmove(input->data, input->data + input->start, input->end);
	input->start = 0;
	len = recv(fd, input->data + input->end, IPA_READ_SIZE, MSG_DONTWAIT);
	if (len < 0)
		return errno == EAGAIN || errno == EINTR;
	input->end += len;
	return len > 0;
}

bool ipa_input_take(struct ipa_input *input, struct ipa_frame *frame)
{
	const uint8_t *header = input->data + input->start;
	size_t len = input->end - input->start;

	if (len < IPA_HEADER || len - IPA_HEADER < osmo_load16be(header))
		return false;
	*frame = (struct ipa_frame){ header[2], header + IPA_HEADER, osmo_load16be(header) };
	input->start += IPA_HEADER + frame->len;
	return true;
}
