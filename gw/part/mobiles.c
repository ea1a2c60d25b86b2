/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "gw/part/mobiles.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "gw/config/section.h"
#include "gw/directory_file.h"
#include "gw/log.h"
#include "gw/store/mobile_records.h"
#include "tcap/clock.h"

struct mobiles {
	struct stat directory; /* of the file when it was loaded */
};

static void log_complaint(__attribute__((unused)) void *priv, const char *message)
{
	LOGP(DGW, LOGL_ERROR, "%s\n", message);
}

static bool is_same_file(const struct stat *a, const struct stat *b)
{
	return a->st_dev == b->st_dev && a->st_ino == b->st_ino && a->st_size == b->st_size &&
	       a->st_mtim.tv_sec == b->st_mtim.tv_sec && a->st_mtim.tv_nsec == b->st_mtim.tv_nsec;
}

/* Returns false, and keeps the directory that it had, if the file is of no use. */
static bool configure(struct gateway *gateway)
{
	const struct config_mobiles *config = &gateway->config->mobiles;
	struct mobility *mobility = mapper_mobility(gateway->mapper);
	struct directory *directory = NULL;
	struct stat file = { 0 };

	mobility_set_limit(mobility, config->limit);
	if (config->directory) {
		if (stat(config->directory, &file) == 0 && is_same_file(&file, &gateway->mobiles->directory))
			return true;
		directory = directory_file_load(mobility, config->directory, log_complaint, NULL);
		if (!directory)
			return false;
		LOGP(DGW, LOGL_NOTICE, "%s: %zu mobiles listed\n", config->directory, directory_count(directory));
	}
	mobility_set_directory(mobility, directory);
	gateway->mobiles->directory = file;
	return true;
}

static int start(struct gateway *gateway)
{
	gateway->mobiles = talloc_zero(gateway, struct mobiles);
	if (!configure(gateway))
		return gateway_fail(gateway, EXIT_BAD_CONFIG, config_line_of(gateway->config, "directory"),
				    "the directory is of no use");
	if (gateway->store && store_follow_mobility(gateway->store, mapper_mobility(gateway->mapper), clock_now()))
		return gateway_fail(gateway, EXIT_FAILURE, 0, "cannot restore the mobiles");
	return 0;
}

static void reload(struct gateway *gateway)
{
	if (!configure(gateway))
		gateway->partly_applied = true;
}

const struct gateway_part mobiles_part = {
	.start = start,
	.reload = reload,
};
