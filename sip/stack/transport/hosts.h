/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The hosts file, which sofia's resolver does not know, kept in memory. gethostent() would read it for each name, and
 * gives only IPv4. */
#pragma once

#include <stddef.h>

#include "sip/stack/address.h"

struct hosts;

/* A talloc object that borrows `path`, and reads it now. A file that cannot be read is an empty one. */
struct hosts *hosts_create(void *ctx, const char *path);
/* Gives up to `most` addresses, without ports, and returns how many. Every few seconds it first looks whether the file
 * has changed. */
size_t hosts_find(struct hosts *hosts, const char *name, struct sip_address *found, size_t most);
