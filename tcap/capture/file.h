/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * Private to the capture reader: pcap and pcapng files, taken apart as their bytes arrive. libpcap cannot do this job:
 * it blocks on its input, and refuses a pcapng file with several link types.
 */
#pragma once

#include <sys/types.h>

#include "tcap/capture/capture.h"

#define FILE_FRAME_MAX (1 << 20)
#define FILE_BLOCK_MAX (16 << 20)
#define FILE_INTERFACES_MAX 4096

enum file_format {
	FILE_UNKNOWN,
	FILE_PCAP,
	FILE_PCAPNG,
};

struct file_interface {
	int link_type;
	uint32_t snap_len;
	uint64_t ticks_per_second;
	int64_t offset; /* seconds */
};

struct file {
	void *ctx;
	/* `frame` is NULL for a record that Wireshark numbers although it holds no packet. */
	void (*record)(void *priv, const struct capture_frame *frame);
	void *priv;

	enum file_format format;
	bool big_endian;
	size_t record_header; /* pcap */
	struct file_interface *interfaces;
	size_t interface_count;
	struct timespec last_time;
	uint64_t frames;
	uint64_t offset; /* of the record in hand, after decompression */

	uint8_t *pending; /* the start of a record whose end has not come */
	size_t pending_len;
	size_t need; /* octets of it, before another try is worth while */

	uint8_t magic[2];
	size_t magic_len;
	struct z_stream_s *gzip;
	bool gzip_open; /* inside a member */

	enum capture_end end;
	char error[200];
};

int file_feed(struct file *file, const uint8_t *data, size_t len);
/* Leaves the file ready for the next one, with its error still readable. */
enum capture_end file_end(struct file *file);

/* A format's reader takes one header or record and returns its size, or returns through one of these two. */
ssize_t file_need(struct file *file, size_t len);
ssize_t file_fail(struct file *file, const char *format, ...) __attribute__((format(printf, 2, 3)));

uint16_t file_load16(const struct file *file, const uint8_t *data);
uint32_t file_load32(const struct file *file, const uint8_t *data);
bool file_add_interface(struct file *file, const struct file_interface *interface);
void file_emit(struct file *file, const struct capture_frame *frame);

#define FILE_SIGNATURE 8 /* octets by which a file's header is known */

bool pcap_file_recognise(const uint8_t *data);
ssize_t pcap_file_read_header(struct file *file, const uint8_t *data, size_t len);
ssize_t pcap_file_read_record(struct file *file, const uint8_t *data, size_t len);

bool pcapng_recognise(const uint8_t *data);
ssize_t pcapng_read_block(struct file *file, const uint8_t *data, size_t len);
