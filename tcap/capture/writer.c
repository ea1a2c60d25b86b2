/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "tcap/capture/writer.h"

#include <errno.h>
#include <netinet/in.h>
#include <pcap/pcap.h>
#include <string.h>
#include <talloc.h>
#include <unistd.h>

#include <osmocom/core/bits.h>
#include <osmocom/core/msgb.h>

#include "tcap/sccp/encode.h"

#define FRAME_MAX 512
#define SNAP_LEN 65535
#define M3UA_PORT 2905
#define ASSOCIATIONS 1024
#define CRC32C_POLYNOMIAL 0x82f63b78

struct capture_writer {
	pcap_t *pcap;
	pcap_dumper_t *dumper;
	struct msgb *frame;
	const struct sccp_unitdata *unitdata; /* being written */
	uint32_t reference;
	/* By a hash of the two point codes. Sharing one only leaves gaps in the numbers. */
	uint32_t sequence[ASSOCIATIONS];
	uint32_t crc_table[256];
};

static void crc_table_fill(uint32_t table[256])
{
	for (uint32_t i = 0; i < 256; i++) {
		table[i] = i;
		for (int bit = 0; bit < 8; bit++)
			table[i] = table[i] >> 1 ^ (table[i] & 1 ? CRC32C_POLYNOMIAL : 0);
	}
}

static uint32_t crc32c(const uint32_t table[256], const uint8_t *data, size_t len)
{
	uint32_t crc = UINT32_MAX;

	while (len--)
		crc = crc >> 8 ^ table[(crc ^ *data++) & 0xff];
	return ~crc;
}

static uint16_t ip_checksum(const uint8_t *header, size_t len)
{
	uint32_t sum = 0;

	for (size_t i = 0; i < len; i += 2)
		sum += osmo_load16be(header + i);
	sum = (sum & 0xffff) + (sum >> 16);
	return ~(sum + (sum >> 16));
}

static uint32_t host_of(uint32_t pc)
{
	return 10u << 24 | (pc & 0xffffff);
}

static uint8_t *push_zeroed(struct msgb *frame, size_t len)
{
	return memset(msgb_push(frame, len), 0, len);
}

static void push_m3ua(struct msgb *frame, const struct sccp_unitdata *unitdata)
{
	uint8_t *parameter = push_zeroed(frame, 16);
	size_t padding = -(size_t)msgb_length(frame) % 4;

	osmo_store16be(0x0210, parameter); /* protocol data */
	osmo_store16be(msgb_length(frame), parameter + 2);
	osmo_store32be(unitdata->opc, parameter + 4);
	osmo_store32be(unitdata->dpc, parameter + 8);
	parameter[12] = 3; /* SCCP */
	parameter[13] = 2; /* a national network */
	parameter[15] = unitdata->sls;
	memset(msgb_put(frame, padding), 0, padding);
	msgb_push_u32(frame, msgb_length(frame) + 8);
	msgb_push_u32(frame, 0x01000101); /* version 1, DATA */
}

static void push_sctp(struct capture_writer *writer, const struct sccp_unitdata *unitdata)
{
	struct msgb *frame = writer->frame;
	uint32_t sequence = writer->sequence[(unitdata->opc * 31 + unitdata->dpc) % ASSOCIATIONS]++;
	uint8_t *chunk = push_zeroed(frame, 16);
	uint8_t *header;

	chunk[1] = 0x03; /* a whole message */
	osmo_store16be(msgb_length(frame), chunk + 2);
	osmo_store32be(sequence + 1, chunk + 4);
	osmo_store16be(1, chunk + 8); /* stream 0 is for management */
	osmo_store16be(sequence, chunk + 10);
	osmo_store32be(3, chunk + 12); /* M3UA */
	header = push_zeroed(frame, 12);
	osmo_store16be(M3UA_PORT, header);
	osmo_store16be(M3UA_PORT, header + 2);
	osmo_store32be((unitdata->opc << 16 ^ unitdata->dpc) | 1u << 31, header + 4);
	osmo_store32le(crc32c(writer->crc_table, header, msgb_length(frame)), header + 8);
}

static void push_ip_and_ethernet(struct msgb *frame, const struct sccp_unitdata *unitdata)
{
	uint8_t *ip = push_zeroed(frame, 20);
	uint8_t *ethernet;

	ip[0] = 0x45;
	osmo_store16be(msgb_length(frame), ip + 2);
	ip[6] = 0x40; /* do not fragment */
	ip[8] = 64;
	ip[9] = IPPROTO_SCTP;
	osmo_store32be(host_of(unitdata->opc), ip + 12);
	osmo_store32be(host_of(unitdata->dpc), ip + 16);
	osmo_store16be(ip_checksum(ip, 20), ip + 10);
	ethernet = push_zeroed(frame, 14);
	ethernet[0] = ethernet[6] = 0x02; /* locally administered */
	memcpy(ethernet + 2, ip + 16, 4);
	memcpy(ethernet + 8, ip + 12, 4);
	osmo_store16be(0x0800, ethernet + 12);
}

static int write_frame(void *priv, const uint8_t *message, size_t len)
{
	struct capture_writer *writer = priv;
	const struct sccp_unitdata *unitdata = writer->unitdata;
	struct pcap_pkthdr record = { .ts = { unitdata->stamp.time.tv_sec, unitdata->stamp.time.tv_nsec / 1000 } };
	struct msgb *frame = writer->frame;

	msgb_reset(frame);
	msgb_reserve(frame, FRAME_MAX - SCCP_MESSAGE_MAX - 4);
	memcpy(msgb_put(frame, len), message, len);
	push_m3ua(frame, unitdata);
	push_sctp(writer, unitdata);
	push_ip_and_ethernet(frame, unitdata);
	record.caplen = record.len = msgb_length(frame);
	pcap_dump((u_char *)writer->dumper, &record, msgb_data(frame));
	return ferror(pcap_dump_file(writer->dumper)) ? -errno : 0;
}

static int writer_destroy(struct capture_writer *writer)
{
	if (writer->dumper)
		pcap_dump_close(writer->dumper);
	pcap_close(writer->pcap);
	return 0;
}

/* libpcap would close standard output itself along with the capture, and does not promise an errno. */
static FILE *open_file(const char *path)
{
	int fd;

	if (strcmp(path, "-") != 0)
		return fopen(path, "we");
	fd = dup(STDOUT_FILENO);
	return fd < 0 ? NULL : fdopen(fd, "w");
}

struct capture_writer *capture_writer_open(void *ctx, const char *path)
{
	FILE *file = open_file(path);
	struct capture_writer *writer;

	if (!file)
		return NULL;
	writer = talloc_zero(ctx, struct capture_writer);
	OSMO_ASSERT(writer);
	writer->frame = msgb_alloc_c(writer, FRAME_MAX, "frame");
	writer->pcap = pcap_open_dead(DLT_EN10MB, SNAP_LEN);
	OSMO_ASSERT(writer->frame && writer->pcap);
	talloc_set_destructor(writer, writer_destroy);
	crc_table_fill(writer->crc_table);
	writer->dumper = pcap_dump_fopen(writer->pcap, file);
	if (!writer->dumper) { /* it has closed the file */
		talloc_free(writer);
		errno = EIO;
		return NULL;
	}
	return writer;
}

int capture_writer_add(struct capture_writer *writer, const struct sccp_unitdata *unitdata)
{
	writer->unitdata = unitdata;
	return sccp_encode(unitdata, ++writer->reference, write_frame, writer);
}

int capture_writer_close(struct capture_writer *writer)
{
	int rc = 0;

	if (pcap_dump_flush(writer->dumper) < 0)
		rc = -errno;
	else if (ferror(pcap_dump_file(writer->dumper)))
		rc = -EIO;
	talloc_free(writer);
	return rc;
}
