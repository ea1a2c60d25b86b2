/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Says why a line matches no command: the VTY's matcher only says that it does not. */
#include <ctype.h>
#include <string.h>

#include "gw/config/core/internal.h"

#define SUGGESTIONS_MAX 4

/* The lines of one node that come nearest to what was written. */
struct nearest {
	unsigned int words; /* how many of their leading keywords were written */
	unsigned int count;
	char *syntax;
};

static const struct value_string block_names[] = {
	{ BLOCK_NODE(BLOCK_SPIRITS), "spirits" },
	{ BLOCK_NODE(BLOCK_USER), "user" },
	{ BLOCK_NODE(BLOCK_LIST), "list" },
	{ VTY_NODE, "line vty" },
	{ CFG_LOG_NODE, "log" },
	{ L_CS7_NODE, "cs7 instance" },
	{ L_CS7_ASP_NODE, "asp" },
	{ L_CS7_AS_NODE, "as" },
	{ 0, NULL },
};

static unsigned int keywords_written(const char *syntax, vector words)
{
	unsigned int count = 0;

	for (; count < vector_active(words) && islower((unsigned char)*syntax); count++) {
		const char *word = vector_slot(words, count);
		size_t length = strcspn(syntax, " ");

		if (strlen(word) != length || strncasecmp(word, syntax, length) != 0)
			break;
		syntax += length + strspn(syntax + length, " ");
	}
	return count;
}

static struct nearest nearest_in(void *ctx, int node, vector words)
{
	vector elements = vty_node_of(node)->cmd_vector;
	struct nearest nearest = { 0 };

	for (unsigned int i = 0; i < vector_active(elements); i++) {
		const struct cmd_element *element = vector_slot(elements, i);
		unsigned int count = element ? keywords_written(element->string, words) : 0;

		if (!count || count < nearest.words || config_console_only(element) ||
		    (element->attr & (CMD_ATTR_DEPRECATED | CMD_ATTR_HIDDEN)))
			continue;
		if (count > nearest.words)
			nearest = (struct nearest){ count, 0, talloc_strdup(ctx, "") };
		nearest.syntax = talloc_asprintf_append(nearest.syntax, "%s`%s`", nearest.count++ ? " or " : "",
							element->string);
	}
	return nearest;
}

static char *expected(void *ctx, const struct nearest *nearest, vector words)
{
	if (nearest->count <= SUGGESTIONS_MAX)
		return talloc_asprintf(ctx, "expected %s", nearest->syntax);
	return talloc_asprintf(ctx, "unknown or incomplete `%s` line", (char *)vector_slot(words, nearest->words - 1));
}

char *config_advice(void *ctx, int node, vector words)
{
	struct nearest nearest = nearest_in(ctx, node, words);

	if (!nearest.count && node > BLOCK_NODE(BLOCK_SPIRITS))
		nearest = nearest_in(ctx, BLOCK_NODE(BLOCK_SPIRITS), words);
	if (nearest.count)
		return expected(ctx, &nearest, words);
	for (const struct value_string *block = block_names; block->str; block++) {
		if (nearest_in(ctx, block->value, words).count)
			return talloc_asprintf(ctx, "this line belongs in the `%s` block, indented under it",
					       block->str);
	}
	nearest = nearest_in(ctx, CONFIG_NODE, words);
	if (nearest.count)
		return talloc_asprintf(ctx, "expected %s, not indented", nearest.syntax);
	return talloc_strdup(ctx, CONFIG_UNKNOWN_COMMAND);
}
