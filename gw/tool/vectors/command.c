/* SPDX-License-Identifier: GPL-3.0-or-later */
/* `spirits vectors`: runs test vectors through the codecs. */
#include <string.h>

#include <osmocom/core/talloc.h>
#include <osmocom/core/utils.h>

#include "gw/text_file.h"
#include "gw/tool/commands.h"
#include "gw/tool/inspect/hex.h"
#include "gw/tool/inspect/pasted.h"
#include "gw/tool/vectors/expectation.h"
#include "gw/tool/vectors/table.h"

struct run {
	struct mapper_config mapping;
	bool verbose;
	unsigned long passed;
	unsigned long failed;
};

static const struct command_option options[] = {
	{ "verbose", 'v', NULL, "print a line for each vector that passes, too" },
	{ 0 },
};

/* Returns NULL, or what is wrong with the row itself. */
static const char *read_vector(void *ctx, struct pasted *pasted, const struct vector *vector)
{
	const char *layer = vector->cells[COLUMN_LAYER], *operation = vector->cells[COLUMN_OPERATION];
	const char *reason;

	pasted->layer = layer_by_name(layer);
	if (!pasted->layer)
		return talloc_asprintf(ctx, "unknown layer \"%s\"; the layers are %s", layer, layer_names(ctx));
	if (pasted->layer->kind == LAYER_ARGUMENT && !*operation)
		return talloc_asprintf(ctx, "the layer %s needs an operation", pasted->layer->name);
	if (pasted->layer->kind == LAYER_ARGUMENT && !pasted_name_operation(pasted, operation))
		return talloc_asprintf(ctx, "unknown operation \"%s\" in %s", operation, pasted->layer->name);
	reason = hex_parse(ctx, &pasted->bytes, vector->cells[COLUMN_HEX]);
	return reason ? talloc_asprintf(ctx, "bad hex: %s", reason) : NULL;
}

static const char *judge(void *ctx, const char *expect, json_t *rows, const char *fault)
{
	bool ok = strcasecmp(expect, "ok") == 0;

	if (strcasecmp(expect, "reject") == 0)
		return fault ? NULL : "expected reject, but it decodes";
	if (!ok && !expectation_is_pairs(expect))
		return talloc_asprintf(ctx, "bad expect \"%s\": it must be ok, reject or field=value pairs", expect);
	if (fault)
		return talloc_asprintf(ctx, "it does not decode: %s", fault);
	return ok ? NULL : expectation_check(ctx, expect, rows);
}

/* Returns NULL, or why it fails. */
static const char *try_vector(void *ctx, const struct run *run, const struct vector *vector)
{
	struct pasted pasted = { .mapping = &run->mapping, .detail = ROW_RAW_TOO };
	const char *failure = read_vector(ctx, &pasted, vector), *fault;
	json_t *rows;

	if (failure)
		return failure;
	rows = pasted_decode(ctx, &pasted, &fault);
	failure = judge(ctx, vector->cells[COLUMN_EXPECT], rows, fault);
	json_decref(rows);
	return failure;
}

static void run_vector(void *parent, struct run *run, const char *path, const struct vector *vector)
{
	void *ctx = talloc_new(parent);
	const char *id = vector->cells[COLUMN_ID];
	const char *failure = try_vector(ctx, run, vector);
	char *text;

	*(failure ? &run->failed : &run->passed) += 1;
	if (failure || run->verbose) {
		text = talloc_asprintf(ctx, "%s:%u: %s%s%s", path, vector->line, id, *id ? ": " : "", failure ?: "ok");
		for (char *at = text; *at; at++)
			if ((unsigned char)*at < ' ')
				*at = ' ';
		printf("%s %s\n", failure ? "FAIL" : "PASS", text);
	}
	talloc_free(ctx);
}

/* Returns NULL, or why the file cannot be run. */
static const char *run_file(void *ctx, struct run *run, const char *path)
{
	const char *reason;
	char *text = text_file_read(ctx, path, &reason);
	struct vector_table table;
	struct vector vector;

	if (!text)
		return reason;
	reason = vector_table_open(&table, text);
	if (reason)
		return reason;
	for (reason = "it has no vectors"; vector_table_next(&table, &vector); reason = NULL)
		run_vector(ctx, run, path, &vector);
	return reason;
}

static int vectors_main(void *ctx, struct command_line *line)
{
	struct run run = { 0 };
	int status = EXIT_SUCCESS;

	while (command_next_option(line))
		run.verbose = true;
	if (!line->operand_count)
		usage_error("name a file of vectors");
	mapper_config_init(&run.mapping);
	for (int i = 0; i < line->operand_count; i++) {
		const char *reason = run_file(ctx, &run, line->operands[i]);

		if (reason)
			status = command_fail("%s: %s", line->operands[i], reason);
	}
	if (run.passed || run.failed)
		printf("%lu passed, %lu failed\n", run.passed, run.failed);
	return run.failed ? EXIT_FAILURE : status;
}

const struct command vectors_command = {
	.name = "vectors",
	.summary = "run ASN.1 test vectors through the codecs",
	.synopsis = "[OPTION]... FILE.tsv...",
	.description = "Runs test vectors through the codecs, and prints a line for each failure and a count. "
		       "The exit status is 1 if any fails. - is standard input.\n\n"
		       "The file is a table whose header names these columns; others are ignored.\n"
		       "  id         any name\n"
		       "  layer      m3ua, sccp, tcap or ansi-tcap for a whole message;\n"
		       "             inap, cap, map or win for one argument\n"
		       "  operation  for an argument, its operation's name; add \"result\" for a result\n"
		       "  hex        the bytes\n"
		       "  expect     ok, reject, or field=value pairs separated by semicolons, with\n"
		       "             the names that 'spirits decode --operations --json' prints",
	.options = options,
	.examples = "printf 'layer\\thex\\texpect\\ntcap\\t6206480408a50001\\tok\\n' > mine.tsv\n"
		    "spirits vectors mine.tsv",
	.run = vectors_main,
};
