/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The classic pcap format, in either byte order. */
#include <osmocom/core/bits.h>

#include "tcap/capture/file.h"

#define FILE_HEADER 24
#define VERSION_MAJOR 2
#define LINK_TYPE_MASK 0xffff /* the rest tells of check sequences, which IP's length cuts off anyway */
#define NANOSECONDS 1000000000

static const struct flavour {
	uint32_t magic;
	uint32_t ticks_per_second;
	size_t record_header;
} flavours[] = {
	{ 0xa1b2c3d4, 1000000, 16 },
	{ 0xa1b23c4d, NANOSECONDS, 16 },
	{ 0xa1b2cd34, 1000000, 24 }, /* "modified", from old Linux and some routers */
};

static const struct flavour *flavour_find(const uint8_t *data)
{
	for (size_t i = 0; i < ARRAY_SIZE(flavours); i++) {
		if ((osmo_load32le(data) == flavours[i].magic && osmo_load16le(data + 4) == VERSION_MAJOR) ||
		    (osmo_load32be(data) == flavours[i].magic && osmo_load16be(data + 4) == VERSION_MAJOR))
			return &flavours[i];
	}
	return NULL;
}

bool pcap_file_recognise(const uint8_t *data)
{
	return (data[0] == 0xa1 || data[3] == 0xa1) && flavour_find(data);
}

ssize_t pcap_file_read_header(struct file *file, const uint8_t *data, size_t len)
{
	const struct flavour *flavour = flavour_find(data);
	struct file_interface interface = { .ticks_per_second = flavour->ticks_per_second };

	if (len < FILE_HEADER)
		return file_need(file, FILE_HEADER);
	file->format = FILE_PCAP;
	file->big_endian = osmo_load32be(data) == flavour->magic;
	file->record_header = flavour->record_header;
	file->interface_count = 0;
	interface.link_type = file_load32(file, data + 20) & LINK_TYPE_MASK;
	return file_add_interface(file, &interface) ? FILE_HEADER : file_fail(file, "out of memory");
}

ssize_t pcap_file_read_record(struct file *file, const uint8_t *data, size_t len)
{
	struct capture_frame frame = { .link_type = file->interfaces->link_type };
	uint64_t nanoseconds;

	if (len < file->record_header)
		return file_need(file, file->record_header);
	frame.len = file_load32(file, data + 8);
	if (frame.len > FILE_FRAME_MAX)
		return file_fail(file, "a frame claims %zu bytes", frame.len);
	if (len < file->record_header + frame.len)
		return file_need(file, file->record_header + frame.len);
	nanoseconds = file_load32(file, data + 4);
	if (file->interfaces->ticks_per_second != NANOSECONDS)
		nanoseconds *= 1000;
	frame.time.tv_sec = file_load32(file, data) + nanoseconds / NANOSECONDS;
	frame.time.tv_nsec = nanoseconds % NANOSECONDS;
	frame.wire_len = file_load32(file, data + 12);
	frame.data = data + file->record_header;
	file_emit(file, &frame);
	return file->record_header + frame.len;
}
