/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "gw/part/mobiles.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "gw/chore.h"
#include "gw/config/section.h"
#include "gw/directory_file.h"
#include "gw/log.h"
#include "gw/store/mobile_records.h"
#include "tcap/clock.h"

#define BULK_PACE 1000 /* a few milliseconds of work */

struct mobiles {
	struct stat directory; /* of the file when it was loaded */
};

/* The talloc root of all that a thread makes of a directory file. */
struct loading {
	const char *path;
	struct directory *directory;
	char *complaints; /* lines */
};

static void keep_complaint(void *priv, const char *message)
{
	struct loading *loading = priv;

	loading->complaints = talloc_asprintf_append(loading->complaints, "%s\n", message);
}

static void load(void *priv)
{
	struct loading *loading = priv;

	loading->directory = directory_file_load(loading, loading->path, keep_complaint, loading);
}

/* Millions of rows take seconds. Returns false, and keeps the directory that it had, if the file is of no use. */
static bool load_directory(struct mobility *mobility, const char *path)
{
	struct loading *loading = talloc_zero(NULL, struct loading);
	const char *line;
	bool usable;

	loading->path = path;
	loading->complaints = talloc_strdup(loading, "");
	chore_beside(load, loading);
	while ((line = strsep(&loading->complaints, "\n")) && *line)
		LOGP(DGW, LOGL_ERROR, "%s\n", line);
	usable = loading->directory;
	if (usable) {
		LOGP(DGW, LOGL_NOTICE, "%s: %zu mobiles listed\n", path, directory_count(loading->directory));
		mobility_set_directory(mobility, loading->directory);
	}
	talloc_free(loading);
	return usable;
}

static bool is_same_file(const struct stat *a, const struct stat *b)
{
	return a->st_dev == b->st_dev && a->st_ino == b->st_ino && a->st_size == b->st_size &&
	       a->st_mtim.tv_sec == b->st_mtim.tv_sec && a->st_mtim.tv_nsec == b->st_mtim.tv_nsec;
}

/* Returns false if the directory is of no use. */
static bool configure(struct gateway *gateway)
{
	const struct config_mobiles *config = &gateway->config->mobiles;
	struct mobility *mobility = mapper_mobility(gateway->mapper);
	struct stat file = { 0 };

	while (!mobility_set_limit(mobility, config->limit))
		chore_pause();
	if (!config->directory)
		mobility_set_directory(mobility, NULL);
	else if (stat(config->directory, &file) == 0 && is_same_file(&file, &gateway->mobiles->directory))
		return true;
	else if (!load_directory(mobility, config->directory))
		return false;
	gateway->mobiles->directory = file;
	return true;
}

static int start(struct gateway *gateway)
{
	gateway->mobiles = talloc_zero(gateway, struct mobiles);
	mobility_pace_bulks(mapper_mobility(gateway->mapper), BULK_PACE);
	if (!configure(gateway))
		return gateway_fail(gateway, EXIT_BAD_CONFIG, config_line_of(gateway->config, "directory"),
				    "the directory is of no use");
	if (gateway->store && store_follow_mobility(gateway->store, mapper_mobility(gateway->mapper), clock_now()))
		return gateway_fail(gateway, EXIT_FAILURE, 0, "cannot restore the mobiles");
	return 0;
}

static void catch_up(struct gateway *gateway, const char *only_user)
{
	if (!only_user && !configure(gateway))
		gateway->partly_applied = true;
}

const struct gateway_part mobiles_part = {
	.start = start,
	.catch_up = catch_up,
};
