/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Prints what the capture reader finds in files, one line each, for the tests that hold it against tshark. */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <talloc.h>

#include <osmocom/core/rate_ctr.h>

#include "tcap/capture/capture.h"

static void print_address(const struct sccp_addr *addr)
{
	printf("\t%" PRIu32 "/%u/%s", addr->pc, addr->ssn, addr->digits);
}

static void print_unitdata(__attribute__((unused)) void *priv, const struct sccp_unitdata *unitdata)
{
	printf("%s\t%" PRIu64 "\t%lld.%09ld\t%s", unitdata->returned ? "returned" : "message", unitdata->stamp.frame,
	       (long long)unitdata->stamp.time.tv_sec, unitdata->stamp.time.tv_nsec,
	       get_value_string(ss7_variant_names, unitdata->variant));
	if (unitdata->has_label)
		printf("\t%" PRIu32 ">%" PRIu32, unitdata->opc, unitdata->dpc);
	else
		printf("\t");
	print_address(&unitdata->calling);
	print_address(&unitdata->called);
	putchar('\t');
	for (size_t i = 0; i < unitdata->len; i++)
		printf("%02x", unitdata->data[i]);
	putchar('\n');
}

static void print_problem(__attribute__((unused)) void *priv, const struct ss7_stamp *stamp, const char *cause)
{
	printf("problem\t%" PRIu64 "\t%s\n", stamp->frame, cause);
}

/* Usage: capture_dump CHUNK_SIZE FILE... */
int main(int argc, char **argv)
{
	const struct capture_config config = { .unitdata = print_unitdata, .problem = print_problem };
	struct capture *capture = capture_alloc(NULL, &config);
	const struct rate_ctr_group *counters = rate_ctr_get_group_by_name_idx("capture", 0);
	size_t size = argc > 1 ? strtoul(argv[1], NULL, 10) : 0;
	uint8_t *chunk = talloc_size(capture, size);

	for (int i = 2; i < argc; i++) {
		FILE *file = fopen(argv[i], "rb");
		size_t len;

		OSMO_ASSERT(file);
		while ((len = fread(chunk, 1, size, file)))
			capture_feed(capture, chunk, len);
		fclose(file);
		if (capture_end_file(capture) != CAPTURE_WHOLE)
			printf("error\t%s\n", capture_error(capture));
	}
	capture_finish(capture);
	for (unsigned int i = 0; i < counters->desc->num_ctr; i++)
		printf("counter\t%s\t%" PRIu64 "\n", counters->desc->ctr_desc[i].name, counters->ctr[i].current);
	talloc_free(capture);
	return 0;
}
