/* SPDX-License-Identifier: GPL-3.0-or-later */
/* `spirits decode --hex`: one pasted message. */
#include "gw/tool/command.h"
#include "gw/tool/decode/decode.h"
#include "gw/tool/decode/print.h"
#include "gw/tool/inspect/hex.h"

static const enum event_protocol guesses[] = { PROTOCOL_INAP, PROTOCOL_CAP, PROTOCOL_MAP, PROTOCOL_WIN };

/* How many parameters have a name, or -1 if the reading has a fault or an unknown operation. */
static int score(void *ctx, const struct pasted *pasted)
{
	const char *fault;
	json_t *rows = pasted_decode(ctx, pasted, &fault), *row;
	int named = 0, unknown = 0;
	size_t i;

	json_array_foreach(rows, i, row) {
		unknown += json_object_get(row, "opcode") && !row_text(row, "operation");
		if (row_text(row, "operation"))
			named += 1 + (int)json_object_size(json_object_get(row, "parameters"));
	}
	json_decref(rows);
	return fault || unknown ? -1 : named;
}

/* A message from within a dialogue has no context, and bare TCAP no subsystem, so try each protocol on it. */
static void guess_protocol(void *ctx, struct pasted *pasted, struct mapper_config *mapping)
{
	const struct mapper_config given = *mapping;
	struct mapper_config trial = given;
	enum event_protocol best = PROTOCOL_NONE;
	int best_score = OSMO_MAX(score(ctx, pasted), 0);

	pasted->mapping = &trial;
	for (size_t i = 0; i < ARRAY_SIZE(guesses); i++) {
		int trial_score;

		for (size_t ssn = 0; ssn < ARRAY_SIZE(trial.subsystems); ssn++)
			trial.subsystems[ssn].protocol = given.subsystems[ssn].protocol ?: guesses[i];
		trial_score = score(ctx, pasted);
		if (trial_score <= best_score)
			continue;
		best_score = trial_score;
		best = guesses[i];
		*mapping = trial;
	}
	pasted->mapping = mapping;
	if (best)
		command_warn("the message does not say its protocol; it reads as %s, and --protocol names another",
			     event_protocol_name(best));
}

static void name_argument(struct pasted *pasted, const struct decode_options *options)
{
	const struct layer *given =
		options->layer ?: layer_by_name(event_protocol_name(options->mapping.subsystems[0].protocol) ?: "");

	if (!options->operation)
		usage_error("an argument needs the name of its operation: --argument-of NAME");
	if (given && given->kind != LAYER_ARGUMENT)
		usage_error("--argument-of does not go with --layer %s", given->name);
	for (size_t i = 0; i < ARRAY_SIZE(guesses); i++) {
		pasted->layer = given ?: layer_by_name(event_protocol_name(guesses[i]));
		if (pasted_name_operation(pasted, options->operation))
			return;
	}
	usage_error("unknown operation %s in %s", osmo_quote_str(options->operation, -1),
		    given ? given->name : "inap, cap, map and win");
}

static void print_rows(json_t *rows, bool as_json)
{
	json_t *row;
	size_t i;

	json_array_foreach(rows, i, row) {
		if (as_json)
			print_json(row);
		else
			print_operation(row, i ? json_array_get(rows, i - 1) : NULL);
	}
}

int decode_hex(void *ctx, struct decode_options *options, const char *text)
{
	struct pasted pasted = {
		.layer = options->layer,
		.mapping = &options->mapping,
		.capture = &options->capture,
		.detail = ROW_PARAMETERS,
	};
	const char *fault = hex_parse(ctx, &pasted.bytes, text);
	size_t row_count;
	json_t *rows;

	if (fault || !pasted.bytes.len)
		usage_error("--hex: %s", fault ?: "it is empty");
	if (options->operation || (pasted.layer && pasted.layer->kind == LAYER_ARGUMENT))
		name_argument(&pasted, options);
	else if (!pasted.layer && !(pasted.layer = layer_guess(pasted.bytes)))
		return command_fail(
			"these %zu octets are no whole message at any layer; --layer says what is wrong with "
			"them at one, and --argument-of reads a bare argument",
			pasted.bytes.len);
	else
		guess_protocol(ctx, &pasted, &options->mapping);
	rows = pasted_decode(ctx, &pasted, &fault);
	row_count = json_array_size(rows);
	print_rows(rows, options->json);
	json_decref(rows);
	if (fault)
		return command_fail("cannot decode it as %s: %s", pasted.layer->name, fault);
	if (!row_count)
		command_warn("it is sound as %s, but holds no whole TCAP message", pasted.layer->name);
	return EXIT_SUCCESS;
}
