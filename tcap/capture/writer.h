/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Writes SCCP messages as a pcap file of Ethernet, IPv4, SCTP and M3UA. */
#pragma once

#include "tcap/sccp/unitdata.h"

struct capture_writer;

/* "-" is standard output. Returns NULL with errno set if the file cannot be made. */
struct capture_writer *capture_writer_open(void *ctx, const char *path);

/*
 * Adds one frame for each segment, at stamp.time, from the host 10.OPC to the host 10.DPC. Returns 0, or a negative
 * errno as sccp_encode() does. tshark needs `-o mtp3.standard:ANSI` to read ANSI addresses.
 */
int capture_writer_add(struct capture_writer *writer, const struct sccp_unitdata *unitdata);

/* Frees the writer. Returns 0, or a negative errno if any write failed. */
int capture_writer_close(struct capture_writer *writer);
