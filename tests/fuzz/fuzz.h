/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * What every fuzz target includes. Under contrib/fuzz, libFuzzer brings main(); in an ordinary build, the one here
 * replays the files named on the command line, which is how the tests run the corpus.
 */
#pragma once

#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

#include <osmocom/core/application.h>
#include <osmocom/core/logging.h>
#include <osmocom/core/utils.h>

#include "gw/log.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

__attribute__((constructor)) static void fuzz_init_logging(void)
{
	osmo_init_logging2(NULL, &gw_log_info);
	log_set_all_filter(osmo_stderr_target, 0);
	log_set_log_level(osmo_stderr_target, LOGL_FATAL);
}

#ifndef WITH_LIBFUZZER
/* The buffer has the exact size, so that ASan sees a read past its end. */
static void fuzz_replay(const char *path)
{
	FILE *file = fopen(path, "rb");
	uint8_t *data;
	size_t size;

	OSMO_ASSERT(file && fseek(file, 0, SEEK_END) == 0);
	size = ftell(file);
	rewind(file);
	data = malloc(size ? size : 1);
	OSMO_ASSERT(data && fread(data, 1, size, file) == size);
	fclose(file);
	LLVMFuzzerTestOneInput(data, size);
	free(data);
}

int main(int argc, char **argv) /* NOLINT(misc-definitions-in-headers) */
{
	for (int i = 1; i < argc; i++) {
		fprintf(stderr, "%s\n", argv[i]);
		fuzz_replay(argv[i]);
	}
	printf("replayed %d inputs\n", argc - 1);
	return 0;
}
#endif
