/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "sip/stack/transport/hosts.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include <osmocom/core/talloc.h>
#include <osmocom/core/utils.h>

#include "sip/util/lookup.h"
#include "sip/util/timer.h"

#define LOOK_INTERVAL (5 * SIP_SECOND)
#define BLANKS " \t\r\n"

/* One name, and its addresses in the file's order. */
struct host {
	struct lookup_entry entry;
	struct sip_address *addresses; /* a talloc array */
	char name[];
};

struct hosts {
	const char *path;
	struct stat file; /* when it was read */
	int64_t next_look;
	struct lookup names;
};

/* In lower case, and without a closing dot. */
static const char *key_of(char key[SIP_HOST_SIZE], const char *name)
{
	size_t len = 0;

	for (; name[len] && len < SIP_HOST_SIZE - 1; len++)
		key[len] = (char)tolower((unsigned char)name[len]);
	key[len - (len && key[len - 1] == '.')] = '\0';
	return key;
}

static struct host *host_find(const struct hosts *hosts, const char *key)
{
	lookup_for_each(entry, &hosts->names, lookup_hash_string(key, 0)) {
		struct host *host = container_of(entry, struct host, entry);

		if (strcmp(host->name, key) == 0)
			return host;
	}
	return NULL;
}

static void host_add(struct hosts *hosts, const char *name, const struct sip_address *address)
{
	char key[SIP_HOST_SIZE];
	struct host *host = host_find(hosts, key_of(key, name));
	size_t count;

	if (!host) {
		host = talloc_zero_size(hosts, sizeof(*host) + strlen(key) + 1);
		OSMO_ASSERT(host);
		stpcpy(host->name, key);
		lookup_add(&hosts->names, &host->entry, lookup_hash_string(key, 0));
	}
	count = talloc_array_length(host->addresses);
	host->addresses = talloc_realloc(host, host->addresses, struct sip_address, count + 1);
	OSMO_ASSERT(host->addresses);
	host->addresses[count] = *address;
}

static void read_line(struct hosts *hosts, char *line)
{
	struct sip_address address;
	const char *word;
	char *rest;

	*strchrnul(line, '#') = '\0';
	word = strtok_r(line, BLANKS, &rest);
	if (word && sip_address_parse(&address, word, 0))
		while ((word = strtok_r(NULL, BLANKS, &rest)))
			host_add(hosts, word, &address);
}

static int hosts_clear(struct hosts *hosts)
{
	lookup_free(&hosts->names);
	talloc_free_children(hosts);
	return 0;
}

static void read_file(struct hosts *hosts)
{
	FILE *in = fopen(hosts->path, "re");
	char *line = NULL;
	size_t size = 0;

	hosts_clear(hosts);
	while (in && getline(&line, &size, in) > 0)
		read_line(hosts, line);
	free(line);
	if (in)
		fclose(in);
	/* A bare system has no hosts file, and DNS is never to be asked for this name (RFC 6761, 6.3). */
	if (!host_find(hosts, "localhost")) {
		read_line(hosts, (char[]){ "127.0.0.1 localhost" });
		read_line(hosts, (char[]){ "::1 localhost" });
	}
}

static bool file_has_changed(struct hosts *hosts)
{
	const struct stat old = hosts->file;

	if (stat(hosts->path, &hosts->file) < 0)
		hosts->file = (struct stat){ 0 };
	hosts->next_look = monotonic_now() + LOOK_INTERVAL;
	return old.st_ino != hosts->file.st_ino || old.st_size != hosts->file.st_size ||
	       old.st_ctim.tv_sec != hosts->file.st_ctim.tv_sec || old.st_ctim.tv_nsec != hosts->file.st_ctim.tv_nsec;
}

size_t hosts_find(struct hosts *hosts, const char *name, struct sip_address *found, size_t most)
{
	char key[SIP_HOST_SIZE];
	const struct host *host;
	size_t count;

	if (monotonic_now() >= hosts->next_look && file_has_changed(hosts))
		read_file(hosts);
	host = host_find(hosts, key_of(key, name));
	if (!host)
		return 0;
	count = OSMO_MIN(talloc_array_length(host->addresses), most);
	memcpy(found, host->addresses, count * sizeof(*found));
	return count;
}

struct hosts *hosts_create(void *ctx, const char *path)
{
	struct hosts *hosts = talloc_zero(ctx, struct hosts);

	OSMO_ASSERT(hosts);
	hosts->path = path;
	talloc_set_destructor(hosts, hosts_clear);
	file_has_changed(hosts);
	read_file(hosts);
	return hosts;
}
