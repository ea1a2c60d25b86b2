/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The pcapng format: sections in either byte order, each with any number of interfaces. */
#include <inttypes.h>

#include <osmocom/core/bits.h>

#include "tcap/capture/file.h"

enum block_type {
	BLOCK_INTERFACE = 1,
	BLOCK_OLD_PACKET = 2,
	BLOCK_SIMPLE_PACKET = 3,
	BLOCK_PACKET = 6,
	BLOCK_JOURNAL = 9,
	BLOCK_CUSTOM = 0x00000bad,
	BLOCK_SECTION = 0x0a0d0d0a,
	BLOCK_CUSTOM_UNCOPIED = 0x40000bad,
};

#define BLOCK_HEADER 8
#define BLOCK_OVERHEAD 12 /* the length is repeated at the end */
#define BYTE_ORDER_MAGIC 0x1a2b3c4d
#define INTERFACE_HEADER 8
#define PACKET_HEADER 20
#define OPTION_HEADER 4
#define OPTION_RESOLUTION 9
#define OPTION_OFFSET 14
#define RESOLUTION_BINARY 0x80
#define NANOSECONDS 1000000000

bool pcapng_recognise(const uint8_t *data)
{
	return osmo_load32le(data) == BLOCK_SECTION;
}

/* 0 if it does not fit. */
static uint64_t ticks_per_second(uint8_t resolution)
{
	uint64_t ticks = 1;

	for (int i = 0; i < (resolution & ~RESOLUTION_BINARY); i++) {
		if (__builtin_mul_overflow(ticks, resolution & RESOLUTION_BINARY ? 2 : 10, &ticks))
			return 0;
	}
	return ticks;
}

static const char *interface_read(struct file *file, const uint8_t *body, size_t len)
{
	struct file_interface interface = { .ticks_per_second = 1000000 };

	if (len < INTERFACE_HEADER)
		return "an interface block is too short";
	interface.link_type = file_load16(file, body);
	interface.snap_len = file_load32(file, body + 4);
	for (size_t at = INTERFACE_HEADER; at + OPTION_HEADER <= len;) {
		uint16_t code = file_load16(file, body + at);
		size_t size = file_load16(file, body + at + 2);

		at += OPTION_HEADER;
		if (!code || size > len - at)
			break;
		if (code == OPTION_RESOLUTION && size == 1)
			interface.ticks_per_second = ticks_per_second(body[at]);
		if (code == OPTION_OFFSET && size == 8)
			interface.offset = file->big_endian ? osmo_load64be(body + at) : osmo_load64le(body + at);
		at += (size + 3) & ~(size_t)3;
	}
	if (!interface.ticks_per_second)
		return "an interface has an impossible time resolution";
	return file_add_interface(file, &interface) ? NULL : "too many interfaces";
}

static struct timespec time_decode(const struct file_interface *interface, uint64_t ticks)
{
	uint64_t rate = interface->ticks_per_second;
	uint64_t fraction = ticks % rate;
	struct timespec time = { .tv_sec = ticks / rate + (uint64_t)interface->offset };

	for (; rate > UINT64_MAX / NANOSECONDS; rate /= 10)
		fraction /= 10;
	time.tv_nsec = OSMO_MIN(fraction * NANOSECONDS / rate, (uint64_t)NANOSECONDS - 1);
	return time;
}

static const char *packet_read(struct file *file, uint32_t type, const uint8_t *body, size_t len)
{
	struct capture_frame frame;
	uint64_t ticks;

	if (len < PACKET_HEADER)
		return "a packet block is too short";
	frame.interface = type == BLOCK_PACKET ? file_load32(file, body) : file_load16(file, body);
	if (frame.interface >= file->interface_count)
		return "a packet names an interface that was never described";
	frame.len = file_load32(file, body + 12);
	if (frame.len > len - PACKET_HEADER)
		return "a packet is longer than its block";
	ticks = (uint64_t)file_load32(file, body + 4) << 32 | file_load32(file, body + 8);
	frame.time = time_decode(&file->interfaces[frame.interface], ticks);
	frame.link_type = file->interfaces[frame.interface].link_type;
	frame.wire_len = file_load32(file, body + 16);
	frame.data = body + PACKET_HEADER;
	file_emit(file, &frame);
	return NULL;
}

/* It has no time of its own. */
static const char *simple_packet_read(struct file *file, const uint8_t *body, size_t len)
{
	struct capture_frame frame = { .time = file->last_time };

	if (len < 4 || !file->interface_count)
		return "a simple packet block is too short, or has no interface";
	frame.link_type = file->interfaces->link_type;
	frame.wire_len = file_load32(file, body);
	frame.len = OSMO_MIN(frame.wire_len, len - 4);
	if (file->interfaces->snap_len && frame.len > file->interfaces->snap_len)
		frame.len = file->interfaces->snap_len;
	frame.data = body + 4;
	file_emit(file, &frame);
	return NULL;
}

static const char *body_read(struct file *file, uint32_t type, const uint8_t *body, size_t len)
{
	switch (type) {
	case BLOCK_SECTION:
		file->format = FILE_PCAPNG;
		file->interface_count = 0;
		return NULL;
	case BLOCK_INTERFACE:
		return interface_read(file, body, len);
	case BLOCK_PACKET:
	case BLOCK_OLD_PACKET:
		return packet_read(file, type, body, len);
	case BLOCK_SIMPLE_PACKET:
		return simple_packet_read(file, body, len);
	case BLOCK_JOURNAL:
	case BLOCK_CUSTOM:
	case BLOCK_CUSTOM_UNCOPIED:
		file_emit(file, NULL);
		return NULL;
	default:
		return NULL;
	}
}

ssize_t pcapng_read_block(struct file *file, const uint8_t *data, size_t len)
{
	const char *error;
	uint32_t size;

	if (len < BLOCK_OVERHEAD)
		return file_need(file, BLOCK_OVERHEAD);
	if (pcapng_recognise(data)) {
		file->big_endian = osmo_load32be(data + BLOCK_HEADER) == BYTE_ORDER_MAGIC;
		if (file_load32(file, data + BLOCK_HEADER) != BYTE_ORDER_MAGIC)
			return file_fail(file, "a pcapng section header has no byte-order mark");
	}
	size = file_load32(file, data + 4);
	if (size < BLOCK_OVERHEAD || size > FILE_BLOCK_MAX)
		return file_fail(file, "a block claims %" PRIu32 " bytes", size);
	size = (size + 3) & ~3u; /* some writers leave the padding out of the length */
	if (len < size)
		return file_need(file, size);
	if (file_load32(file, data + size - 4) != file_load32(file, data + 4))
		return file_fail(file, "a block's two lengths differ");
	error = body_read(file, file_load32(file, data), data + BLOCK_HEADER, size - BLOCK_OVERHEAD);
	return error ? file_fail(file, "%s", error) : (ssize_t)size;
}
