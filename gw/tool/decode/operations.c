/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Operations with their parameters, as an indented tree. */
#include <stdlib.h>
#include <string.h>

#include <osmocom/core/utils.h>

#include "gw/tool/decode/print.h"

#define INDENT 2

const char *print_node_name(char buf[NODE_NAME_SIZE], const json_t *address)
{
	const json_t *pc = json_object_get(address, "pc"), *ssn = json_object_get(address, "ssn");
	struct osmo_strbuf name = { .buf = buf, .len = NODE_NAME_SIZE };

	buf[0] = '\0';
	if (row_text(address, "gt"))
		OSMO_STRBUF_PRINTF(name, "gt %s", row_text(address, "gt"));
	else if (pc)
		OSMO_STRBUF_PRINTF(name, "pc %lld", json_integer_value(pc));
	if (ssn)
		OSMO_STRBUF_PRINTF(name, "%sssn %lld", buf[0] ? " " : "", json_integer_value(ssn));
	return buf;
}

void print_json(const json_t *row)
{
	json_dumpf(row, stdout, JSON_COMPACT);
	putchar('\n');
}

static void print_scalar(const json_t *value)
{
	if (json_is_string(value))
		fputs(json_string_value(value), stdout);
	else
		json_dumpf(value, stdout, JSON_ENCODE_ANY);
}

/* Prints " key value" for each of the keys that the object has. */
static void print_members(const json_t *object, const char *const *keys)
{
	for (; *keys; keys++) {
		if (!json_object_get(object, *keys))
			continue;
		printf("  %s ", *keys);
		print_scalar(json_object_get(object, *keys));
	}
}

static void print_parameter(const char *name, json_t *value, int depth)
{
	const char *key;
	json_t *member;
	size_t i;

	if (json_array_size(value)) {
		json_array_foreach(value, i, member)
			print_parameter(name, member, depth);
		return;
	}
	printf("%*s%s:", depth * INDENT, "", name);
	if (json_is_string(value))
		printf(" %s", json_string_value(value));
	putchar('\n');
	json_object_foreach(value, key, member)
		print_parameter(key, member, depth + 1);
}

static bool same_envelope(const json_t *a, const json_t *b)
{
	static const char *const keys[] = { "time", "frame", "message", "otid", "dtid" };

	for (size_t i = 0; i < ARRAY_SIZE(keys); i++) {
		const json_t *left = json_object_get(a, keys[i]), *right = json_object_get(b, keys[i]);

		if (left != right && !json_equal(left, right))
			return false;
	}
	return true;
}

static void print_envelope(const json_t *row)
{
	char from[NODE_NAME_SIZE], to[NODE_NAME_SIZE];

	if (json_object_get(row, "frame"))
		printf("frame %lld  %s  ", json_integer_value(json_object_get(row, "frame")),
		       row_text(row, "time") ?: "-");
	printf("%s", row_text(row, "protocol") ?: "tcap");
	if (row_text(row, "message"))
		printf(" %s", row_text(row, "message"));
	if (json_object_get(row, "to"))
		printf("  %s -> %s", print_node_name(from, json_object_get(row, "from")),
		       print_node_name(to, json_object_get(row, "to")));
	print_members(row, (const char *[]){ "otid", "dtid", "context", "refusal", "abort_cause", NULL });
	putchar('\n');
}

void print_operation(json_t *row, json_t *previous)
{
	json_t *member;
	const char *name;
	char title[128];

	if (!previous || !same_envelope(row, previous)) {
		if (previous)
			putchar('\n');
		print_envelope(row);
	}
	if (*row_title(title, sizeof(title), row)) {
		printf("%*s%s", INDENT, "", title);
		print_members(row, (const char *[]){ "invoke_id", "linked_id", "fault", NULL });
		putchar('\n');
	}
	json_object_foreach(json_object_get(row, "parameters"), name, member)
		print_parameter(name, member, 2);
	if (row_text(row, "event")) {
		printf("%*s=> %s", INDENT, "", row_text(row, "event"));
		print_members(row, row_event_keys);
		putchar('\n');
	}
}
