/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Feeds a configuration to the VTY's matcher, line by line. libosmovty's own reader gives neither the line's number
 * nor a cause, cuts long lines in two, and acts on each line as it reads it. */
#include <string.h>

#include "gw/chore.h"
#include "gw/config/core/internal.h"

#define DEPTH_MAX 8

/* An open block: the node that its first line was in, and that line's indentation. */
struct level {
	int parent;
	void *parent_index;
	const char *indent; /* in the reader's copy of the text */
};

struct reader {
	struct config_line line;
	enum config_purpose purpose;
	struct vty *vty;
	const char *cause;
	struct level levels[DEPTH_MAX];
	size_t depth;
	bool indented; /* so far, the file has shown its blocks by indentation */
};

/* The nodes that the libraries' commands open, for when we match them without running them. */
static const struct {
	int in;
	const char *syntax;
	int opens;
} library_blocks[] = {
	{ CONFIG_NODE, "line vty", VTY_NODE },
	{ CONFIG_NODE, "log ", CFG_LOG_NODE },
	{ CONFIG_NODE, "cs7 instance ", L_CS7_NODE },
	{ CONFIG_NODE, "spirits", BLOCK_NODE(BLOCK_SPIRITS) },
	{ L_CS7_NODE, "asp ", L_CS7_ASP_NODE },
	{ L_CS7_NODE, "as ", L_CS7_AS_NODE },
	{ L_CS7_NODE, "sccp-address ", L_CS7_SCCPADDR_NODE },
	{ L_CS7_SCCPADDR_NODE, "global-title", L_CS7_SCCPADDR_GT_NODE },
};

/* The matcher returns a command that is marked as another daemon's, and does not run it. */
static void hold_library_commands(bool hold)
{
	for (unsigned int n = CONFIG_NODE; n < vector_active(cmdvec); n++) {
		const struct cmd_node *node = vty_node_of(n);

		for (unsigned int i = 0; node && i < vector_active(node->cmd_vector); i++) {
			struct cmd_element *element = vector_slot(node->cmd_vector, i);

			if (element && !config_rule_of(element))
				element->daemon = hold;
		}
	}
}

int config_read_rule(const struct config_rule *rule, struct vty *vty, int argc, const char **argv)
{
	struct reader *reader = vty->priv;

	reader->line.argc = argc;
	reader->line.argv = argv;
	reader->cause = config_rule_apply(rule, &reader->line);
	return reader->cause ? CMD_WARNING : CMD_SUCCESS;
}

static void leave_blocks(struct reader *reader, size_t depth)
{
	while (reader->depth > depth) {
		reader->depth--;
		reader->vty->node = reader->levels[reader->depth].parent;
		reader->vty->index = reader->levels[reader->depth].parent_index;
	}
}

static bool deeper(const char *indent, const char *than)
{
	return !osmo_str_startswith(than, indent);
}

static void follow_indent(struct reader *reader, const char *indent)
{
	if (reader->depth && deeper(indent, reader->levels[reader->depth - 1].indent))
		reader->indented = true;
	while (reader->indented && reader->depth && !deeper(indent, reader->levels[reader->depth - 1].indent))
		leave_blocks(reader, reader->depth - 1);
}

/* What a library's command printed when it refused. */
static const char *library_complaint(struct reader *reader)
{
	char *printed = talloc_steal(reader, buffer_getstr(reader->vty->obuf));
	char *cause = printed ? printed + strspn(printed, "% ") : NULL;

	if (!cause || !*cause)
		return "the value is not accepted";
	cause[strcspn(cause, "\r\n")] = '\0';
	return cause;
}

static bool runs_library_command(const struct reader *reader, const struct cmd_element *element)
{
	/* A log target opens a file or a socket. */
	bool logging = reader->vty->node == CFG_LOG_NODE || strstr(element->string, "log ");

	return reader->purpose == CONFIG_START || (reader->purpose == CONFIG_CHECK && !logging);
}

static int run_library_command(struct reader *reader, struct cmd_element *element, vector words)
{
	struct vty *vty = reader->vty;
	int rc;

	if (!runs_library_command(reader, element)) {
		for (size_t i = 0; i < ARRAY_SIZE(library_blocks); i++) {
			if (library_blocks[i].in == vty->node &&
			    osmo_str_startswith(element->string, library_blocks[i].syntax)) {
				vty->node = library_blocks[i].opens;
				break;
			}
		}
		return CMD_SUCCESS;
	}
	buffer_reset(vty->obuf);
	element->daemon = false;
	rc = cmd_execute_command_strict(words, vty, NULL);
	element->daemon = true;
	if (rc == CMD_SUCCESS || rc == CMD_ERR_NOTHING_TODO)
		return CMD_SUCCESS;
	reader->cause = library_complaint(reader);
	return CMD_WARNING;
}

bool config_console_only(const struct cmd_element *element)
{
	return element == &config_help_cmd || element == &config_list_cmd ||
	       osmo_str_startswith(element->string, "write") || osmo_str_startswith(element->string, "show ");
}

/* Tries the line in the current node. */
static int run_line(struct reader *reader, vector words, const char *indent)
{
	struct level level = { reader->vty->node, reader->vty->index, indent };
	struct cmd_element *element = NULL;
	int rc = cmd_execute_command_strict(words, reader->vty, &element);

	if (element == &config_exit_cmd || element == &config_end_cmd) {
		/* In an indented file, `exit` level with the block's first line comes after the block has ended. */
		leave_blocks(reader,
			     element == &config_end_cmd || !reader->depth ? 0 : reader->depth - !reader->indented);
		return CMD_SUCCESS;
	}
	if (rc == CMD_SUCCESS_DAEMON)
		rc = config_console_only(element) ? CMD_ERR_NO_MATCH : run_library_command(reader, element, words);
	if (rc == CMD_SUCCESS && reader->vty->node != level.parent && reader->depth < DEPTH_MAX)
		reader->levels[reader->depth++] = level;
	return rc;
}

static void note_origin(struct reader *reader, vector words)
{
	struct config_origin *origin = reader->line.config->origin;

	if (reader->vty->node >= BLOCK_NODE(BLOCK_SPIRITS)) {
		origin->block_line = origin->block_line ? origin->block_line : reader->line.number;
		return;
	}
	for (unsigned int i = 0; i < vector_active(words); i++) {
		origin->library_lines =
			talloc_asprintf_append_buffer(origin->library_lines, "%s ", (char *)vector_slot(words, i));
	}
}

/* A line that its block does not know may be the enclosing block's. It falls out to the top level only in a file
 * without indentation, or else a user's stray `password` would become the console's. */
static bool read_words(struct reader *reader, vector words, const char *indent)
{
	int node, rc;

	follow_indent(reader, indent);
	node = reader->vty->node;
	while ((rc = run_line(reader, words, indent)) != CMD_SUCCESS && rc != CMD_WARNING &&
	       reader->depth > (reader->indented ? 1 : 0))
		leave_blocks(reader, reader->depth - 1);
	if (rc == CMD_SUCCESS) {
		note_origin(reader, words);
		return true;
	}
	return config_fail(reader->line.config, reader->line.number, "%s",
			   rc == CMD_WARNING ? reader->cause : config_advice(reader, node, words));
}

static bool read_line(struct reader *reader, char *text)
{
	vector words = cmd_make_strvec(text);
	bool good;

	if (!words)
		return true;
	text[strspn(text, " \t")] = '\0';
	good = read_words(reader, words, text);
	cmd_free_strvec(words);
	return good;
}

bool config_read(struct config *config, const char *text, enum config_purpose purpose)
{
	struct reader *reader = talloc_zero(config, struct reader);
	char *rest = talloc_strdup(reader, text);
	bool good = true;

	reader->line.config = config;
	reader->line.ctx = config;
	reader->purpose = purpose;
	reader->vty = talloc_steal(reader, vty_new());
	reader->vty->type = VTY_FILE;
	reader->vty->node = CONFIG_NODE;
	reader->vty->priv = reader;

	hold_library_commands(true);
	while (good && rest) {
		reader->line.number++;
		good = read_line(reader, strsep(&rest, "\n"));
		chore_pause();
	}
	hold_library_commands(false);
	talloc_free(reader);
	return good;
}
