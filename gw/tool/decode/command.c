/* SPDX-License-Identifier: GPL-3.0-or-later */
/* `spirits decode`: its options. */
#include <string.h>

#include <osmocom/core/talloc.h>

#include "gw/text_file.h"
#include "gw/tool/commands.h"
#include "gw/tool/decode/decode.h"

enum {
	OPTION_LADDER = OPTION_LONG_ONLY,
	OPTION_COUNTRY_CODE,
	OPTION_NATIONAL_PREFIX,
	OPTION_INTERNATIONAL_PREFIX,
	OPTION_DIRECTORY,
	OPTION_VARIANT,
	OPTION_SUBSYSTEM,
	OPTION_PROTOCOL,
	OPTION_HEX,
	OPTION_LAYER,
	OPTION_ARGUMENT_OF,
};

static const struct command_option options[] = {
	{ "json", 'j', NULL, "print one JSON object a line" },
	{ "operations", 'o', NULL, "print each operation with its parameters" },
	{ "ladder", OPTION_LADDER, NULL, "draw each call as a sequence diagram" },
	{ "line", 'l', "NUMBER", "only this line, or these lines if it ends in *; may be repeated" },
	{ "event", 'e', "LIST", "only these events, such as TAA,TB, or calls or mobility" },
	{ "country-code", OPTION_COUNTRY_CODE, "DIGITS",
	  "let --line match both the national and the international form" },
	{ "national-prefix", OPTION_NATIONAL_PREFIX, "DIGITS", "if not the usual one for the country code" },
	{ "international-prefix", OPTION_INTERNATIONAL_PREFIX, "DIGITS", "likewise" },
	{ "directory", OPTION_DIRECTORY, "FILE.csv", "the numbers of mobiles, by MIN or IMSI" },
	{ "variant", OPTION_VARIANT, "NAME", "read point codes and addresses as itu, ansi, japan or china" },
	{ "subsystem", OPTION_SUBSYSTEM, "SSN=PROTOCOL[,EVENT]",
	  "the protocol (inap, cap, map, win or none) of this subsystem's dialogues that carry no context, and the event of an "
	  "InitialDP that names none; may be repeated" },
	{ "protocol", OPTION_PROTOCOL, "PROTOCOL", "the same for every subsystem" },
	{ "hex", OPTION_HEX, "[HEX]", "decode one pasted message in place of files; without HEX, from standard input" },
	{ "layer", OPTION_LAYER, "NAME",
	  "where it starts, if the guess is wrong: ethernet, ip, sctp, m3ua, mtp3, sccp, tcap, ..." },
	{ "argument-of", OPTION_ARGUMENT_OF, "OPERATION", "it is the bare argument of this operation" },
	{ "quiet", 'q', NULL, "print no summary, and no line for what is skipped" },
	{ 0 },
};

/* What takes effect only once every option is read. */
struct pending {
	struct numbering numbering;
	bool has_national_prefix;
	bool has_international_prefix;
	char *hex;
};

static void read_digits(const struct command_line *line, char *out, size_t size, size_t least)
{
	const char *digits = line->value + (least && line->value[0] == '+');
	size_t len = strlen(digits);

	if (len < least || len >= size || strspn(digits, "0123456789") != len)
		option_error(line, "expected %zu to %zu digits", least, size - 1);
	memcpy(out, digits, len + 1);
}

static void read_protocol(const struct command_line *line, struct subsystem *subsystem, const char *text)
{
	char name[8] = "", event[16] = "", protocol[sizeof(name)];

	sscanf(text, "%7[^,],%15s", name, event);
	osmo_str_tolower_buf(protocol, sizeof(protocol), name);
	subsystem->protocol = event_protocol_by_name(protocol);
	if (!subsystem->protocol && strcmp(protocol, "none") != 0)
		option_error(line, "the protocols are inap, cap, map, win and none");
	if (!event[0])
		return;
	subsystem->default_event = event_by_name(osmo_str_toupper(event));
	if (!event_in(subsystem->default_event, EVENTS_CALL))
		option_error(line, "expected a call event after the comma, such as OCI");
}

static void read_subsystem(const struct command_line *line, struct mapper_config *mapping)
{
	char *end;
	unsigned long ssn = strtoul(line->value, &end, 10);

	if (end == line->value || ssn > UINT8_MAX || !*end || !strchr("=: ", *end))
		option_error(line, "expected a subsystem number up to 255 and a protocol, such as 12=inap");
	read_protocol(line, &mapping->subsystems[ssn], end + 1);
}

static void read_view(struct decode_options *decode, enum decode_view view)
{
	if (decode->view != VIEW_EVENTS && decode->view != view)
		usage_error("choose one of --operations and --ladder");
	decode->view = view;
}

/* The options that say what is printed. Returns whether it was one. */
static bool read_output_option(void *ctx, const struct command_line *line, struct decode_options *decode)
{
	const char *reason;

	switch (line->option->id) {
	case 'j':
		decode->json = true;
		return true;
	case 'q':
		decode->quiet = true;
		return true;
	case 'o':
		read_view(decode, VIEW_OPERATIONS);
		return true;
	case OPTION_LADDER:
		read_view(decode, VIEW_LADDER);
		return true;
	case 'e':
		decode->filter.events |= option_events(line);
		return true;
	case 'l':
		for (char *list = talloc_strdup(ctx, line->value); list;)
			if ((reason = filter_add_line(ctx, &decode->filter, strsep(&list, ","))))
				option_error(line, "%s", reason);
		return true;
	default:
		return false;
	}
}

static bool read_numbering_option(const struct command_line *line, struct pending *pending)
{
	struct numbering *plan = &pending->numbering;

	switch (line->option->id) {
	case OPTION_COUNTRY_CODE:
		read_digits(line, plan->country_code, sizeof(plan->country_code), 1);
		return true;
	case OPTION_NATIONAL_PREFIX:
		read_digits(line, plan->national_prefix, sizeof(plan->national_prefix), 0);
		pending->has_national_prefix = true;
		return true;
	case OPTION_INTERNATIONAL_PREFIX:
		read_digits(line, plan->international_prefix, sizeof(plan->international_prefix), 0);
		pending->has_international_prefix = true;
		return true;
	default:
		return false;
	}
}

static void read_input_option(void *ctx, const struct command_line *line, struct decode_options *decode,
			      struct pending *pending)
{
	switch (line->option->id) {
	case OPTION_DIRECTORY:
		decode->directory = line->value;
		break;
	case OPTION_VARIANT:
		decode->capture.variant = option_variant(line);
		decode->capture.force_variant = true;
		break;
	case OPTION_SUBSYSTEM:
		read_subsystem(line, &decode->mapping);
		break;
	case OPTION_PROTOCOL:
		for (size_t ssn = 0; ssn < ARRAY_SIZE(decode->mapping.subsystems); ssn++)
			read_protocol(line, &decode->mapping.subsystems[ssn], line->value);
		break;
	case OPTION_HEX:
		pending->hex = talloc_strdup(ctx, line->value ?: "");
		break;
	case OPTION_LAYER:
		decode->layer = layer_by_name(line->value);
		if (!decode->layer)
			option_error(line, "the layers are %s", layer_names(ctx));
		break;
	default:
		decode->operation = line->value;
	}
}

static void apply_numbering(struct numbering *plan, const struct pending *pending)
{
	if (pending->numbering.country_code[0])
		numbering_init(plan, pending->numbering.country_code);
	else if (pending->has_national_prefix || pending->has_international_prefix)
		usage_error("a prefix needs --country-code");
	if (pending->has_national_prefix)
		OSMO_STRLCPY_ARRAY(plan->national_prefix, pending->numbering.national_prefix);
	if (pending->has_international_prefix)
		OSMO_STRLCPY_ARRAY(plan->international_prefix, pending->numbering.international_prefix);
}

static int run_hex(void *ctx, struct decode_options *decode, const struct command_line *line, char *hex)
{
	const char *reason;

	if (decode->view == VIEW_LADDER || filter_is_set(&decode->filter) || decode->directory)
		usage_error("--ladder, --line, --event and --directory are for captures, not for --hex");
	for (int i = 0; i < line->operand_count; i++)
		hex = talloc_asprintf_append(hex, "%s%s", hex[0] ? " " : "", line->operands[i]);
	if (strcmp(hex, "-") == 0 || (!hex[0] && !line->operand_count))
		hex = text_file_read(ctx, "-", &reason);
	return hex ? decode_hex(ctx, decode, hex) : command_fail("standard input: %s", reason);
}

static int decode_main(void *ctx, struct command_line *line)
{
	struct decode_options decode = { 0 };
	struct pending pending = { 0 };

	mapper_config_init(&decode.mapping);
	while (command_next_option(line))
		if (!read_output_option(ctx, line, &decode) && !read_numbering_option(line, &pending))
			read_input_option(ctx, line, &decode, &pending);
	apply_numbering(&decode.mapping.numbering, &pending);
	decode.filter.numbering = decode.mapping.numbering;
	filter_prepare(&decode.filter);
	if (pending.hex)
		return run_hex(ctx, &decode, line, pending.hex);
	if (decode.layer || decode.operation)
		usage_error("--layer and --argument-of go with --hex");
	if (decode.json && decode.view == VIEW_LADDER)
		usage_error("a ladder has no JSON form; --operations --json has the same facts");
	if (!line->operand_count)
		usage_error("name a capture file, or - for standard input");
	return decode_files(ctx, &decode, line->operands, line->operand_count);
}

const struct command decode_command = {
	.name = "decode",
	.summary = "print the events in captures",
	.synopsis = "[OPTION]... FILE...\n       spirits decode [OPTION]... --hex HEX",
	.description =
		"Prints the RFC 3910 events in pcap and pcapng files, gzipped or not. - is standard input, and several "
		"files are read as one stream. What cannot be decoded is reported and skipped. A summary follows on "
		"standard error.",
	.options = options,
	.examples = "spirits sim --write calls.pcap\n"
		    "spirits decode calls.pcap\n"
		    "spirits decode --json --event TB,TNA --line '202555*' calls.pcap\n"
		    "spirits decode --ladder --event OMC calls.pcap\n"
		    "spirits decode --argument-of initialDP --hex 300c8001018304031321439c0103",
	.run = decode_main,
};
