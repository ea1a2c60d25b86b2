/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "tcap/capture/file.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <talloc.h>
#define ZLIB_CONST
#include <zlib.h>

#include <osmocom/core/bits.h>

#define GZIP_MAGIC "\x1f\x8b"
#define GZIP_ONLY 16 /* added to the window's bits */
#define GZIP_CHUNK (32 << 10)

uint16_t file_load16(const struct file *file, const uint8_t *data)
{
	return file->big_endian ? osmo_load16be(data) : osmo_load16le(data);
}

uint32_t file_load32(const struct file *file, const uint8_t *data)
{
	return file->big_endian ? osmo_load32be(data) : osmo_load32le(data);
}

ssize_t file_need(struct file *file, size_t len)
{
	file->need = len;
	return 0;
}

ssize_t file_fail(struct file *file, const char *format, ...)
{
	int len = 0;
	va_list args;

	file->end = file->offset ? CAPTURE_DAMAGED : CAPTURE_UNREADABLE;
	if (file->offset)
		len = snprintf(file->error, sizeof(file->error),
			       "damaged at byte %" PRIu64 ", after frame %" PRIu64 ": ", file->offset, file->frames);
	va_start(args, format);
	vsnprintf(file->error + len, sizeof(file->error) - len, format, args);
	va_end(args);
	return -1;
}

bool file_add_interface(struct file *file, const struct file_interface *interface)
{
	struct file_interface *grown;

	if (file->interface_count == FILE_INTERFACES_MAX)
		return false;
	grown = talloc_realloc(file->ctx, file->interfaces, struct file_interface, file->interface_count + 1);
	if (!grown)
		return false;
	file->interfaces = grown;
	grown[file->interface_count++] = *interface;
	return true;
}

void file_emit(struct file *file, const struct capture_frame *frame)
{
	file->frames++;
	if (frame)
		file->last_time = frame->time;
	file->record(file->priv, frame);
}

static ssize_t fail_unknown(struct file *file, const uint8_t *data, size_t len)
{
	static const struct {
		const char *magic;
		const char *advice;
	} others[] = {
		{ "\x28\xb5\x2f\xfd", "it is compressed with zstd; pipe it through zstdcat" },
		{ "\x04\x22\x4d\x18", "it is compressed with lz4; pipe it through lz4cat" },
		{ "\xfd\x37zX", "it is compressed with xz; pipe it through xzcat" },
		{ "BZh", "it is compressed with bzip2; pipe it through bzcat" },
		{ "PK\x03\x04", "it is a zip archive; unpack it first" },
		{ "snoop", "it is a snoop file; convert it with editcap" },
		{ "GMBU", "it is a Network Monitor file; convert it with editcap" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(others); i++) {
		if (len >= strlen(others[i].magic) && !memcmp(data, others[i].magic, strlen(others[i].magic)))
			return file_fail(file, "not a pcap or pcapng capture: %s", others[i].advice);
	}
	return file_fail(file, "not a pcap or pcapng capture: at byte 0 it has %s",
			 osmo_hexdump_nospc(data, OSMO_MIN(len, (size_t)4)));
}

/* A new header may stand wherever a record could, as when captures are written to one pipe in turn. */
static ssize_t read_record(struct file *file, const uint8_t *data, size_t len)
{
	ssize_t size;

	if (len < FILE_SIGNATURE)
		return file_need(file, FILE_SIGNATURE);
	if (pcap_file_recognise(data))
		size = pcap_file_read_header(file, data, len);
	else if (file->format == FILE_PCAPNG || pcapng_recognise(data))
		size = pcapng_read_block(file, data, len);
	else if (file->format == FILE_PCAP)
		size = pcap_file_read_record(file, data, len);
	else
		size = fail_unknown(file, data, len);
	if (size > 0)
		file->offset += size;
	return size;
}

static bool keep(struct file *file, const uint8_t *data, size_t len)
{
	if (talloc_get_size(file->pending) < file->need) {
		uint8_t *grown = talloc_realloc_size(file->ctx, file->pending, file->need);

		if (!grown)
			return false;
		file->pending = grown;
	}
	memcpy(file->pending + file->pending_len, data, len);
	file->pending_len += len;
	return true;
}

/* Records are read where they lie; only one that straddles two chunks is copied. */
static int feed_plain(struct file *file, const uint8_t *data, size_t len)
{
	while (len) {
		ssize_t size = file->pending_len ? 0 : read_record(file, data, len);

		if (size < 0)
			return -1;
		if (!size) {
			size = OSMO_MIN(len, file->need - file->pending_len);
			if (!keep(file, data, size))
				return file_fail(file, "out of memory");
		}
		data += size;
		len -= size;
		if (file->pending_len && file->pending_len == file->need) {
			size = read_record(file, file->pending, file->pending_len);
			if (size < 0)
				return -1;
			file->pending_len -= size;
		}
	}
	return 0;
}

static int feed_gzip(struct file *file, const uint8_t *data, size_t len)
{
	z_stream *z = file->gzip;
	uint8_t plain[GZIP_CHUNK];

	z->next_in = data;
	z->avail_in = len;
	do {
		int rc;

		/* Members may follow one another, and tape tools pad the last with zeros. */
		for (; !file->gzip_open && z->avail_in && !*z->next_in; z->avail_in--)
			z->next_in++;
		if (!file->gzip_open && !z->avail_in)
			break;
		z->next_out = plain;
		z->avail_out = sizeof(plain);
		rc = inflate(z, Z_NO_FLUSH);
		if (feed_plain(file, plain, sizeof(plain) - z->avail_out) < 0)
			return -1;
		if (rc != Z_OK && rc != Z_STREAM_END && rc != Z_BUF_ERROR)
			return file_fail(file, "gzip: %s", z->msg ? z->msg : zError(rc));
		file->gzip_open = rc != Z_STREAM_END;
		if (!file->gzip_open)
			inflateReset(z);
	} while (z->avail_in || !z->avail_out);
	return 0;
}

static int gzip_destroy(z_stream *z)
{
	inflateEnd(z);
	return 0;
}

static int feed(struct file *file, const uint8_t *data, size_t len)
{
	return file->gzip ? feed_gzip(file, data, len) : feed_plain(file, data, len);
}

static int begin(struct file *file)
{
	if (!memcmp(file->magic, GZIP_MAGIC, sizeof(file->magic))) {
		file->gzip = talloc_zero(file->ctx, z_stream);
		if (!file->gzip || inflateInit2(file->gzip, MAX_WBITS + GZIP_ONLY) != Z_OK)
			return file_fail(file, "out of memory");
		talloc_set_destructor(file->gzip, gzip_destroy);
	}
	return feed(file, file->magic, sizeof(file->magic));
}

int file_feed(struct file *file, const uint8_t *data, size_t len)
{
	if (file->end != CAPTURE_WHOLE)
		return -1;
	for (; len && file->magic_len < sizeof(file->magic); len--) {
		file->magic[file->magic_len++] = *data++;
		if (file->magic_len == sizeof(file->magic) && begin(file) < 0)
			return -1;
	}
	return len ? feed(file, data, len) : 0;
}

static void judge_end(struct file *file)
{
	if (!file->offset && !file->pending_len && !file->gzip_open) {
		file_fail(file, "not a pcap or pcapng capture: it is %s",
			  file->magic_len == 1 ? "one byte long" : "empty");
	} else if (!file->offset && file->pending_len < FILE_SIGNATURE && !file->gzip_open) {
		fail_unknown(file, file->pending, file->pending_len);
	} else if (!file->offset) {
		file_fail(file, "cut short inside its header, at byte %zu", file->pending_len);
	} else if (file->pending_len || file->gzip_open) {
		file->end = CAPTURE_CUT_SHORT;
		snprintf(file->error, sizeof(file->error),
			 "cut short (truncated) at byte %" PRIu64 "%s, after frame %" PRIu64,
			 file->offset + file->pending_len, file->gzip ? " of its content" : "", file->frames);
	}
}

enum capture_end file_end(struct file *file)
{
	struct file next = { .ctx = file->ctx, .record = file->record, .priv = file->priv };
	enum capture_end end;

	if (file->end == CAPTURE_WHOLE)
		judge_end(file);
	end = file->end;
	if (end != CAPTURE_WHOLE)
		OSMO_STRLCPY_ARRAY(next.error, file->error);
	talloc_free(file->gzip);
	talloc_free(file->pending);
	talloc_free(file->interfaces);
	*file = next;
	return end;
}
