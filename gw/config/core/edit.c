/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Commands typed on the console. Each is applied to a copy of the running configuration, and checked like a file. */
#include "gw/config/core/internal.h"

/* The command that opened the console's current block. It is run again on each copy, to find the block there. */
struct opener {
	const struct config_rule *rule;
	int argc;
	const char **argv;
};

static struct config_owner owner;

void config_set_owner(const struct config_owner *new_owner)
{
	owner = *new_owner;
}

const struct config *config_running(void)
{
	return owner.running(owner.priv);
}

static void remember_opener(struct vty *vty, const struct config_rule *rule, int argc, const char **argv)
{
	struct opener *opener = talloc_zero(vty, struct opener);

	opener->rule = rule;
	opener->argc = argc;
	opener->argv = talloc_array(opener, const char *, argc);
	for (int i = 0; i < argc; i++)
		opener->argv[i] = talloc_strdup(opener, argv[i]);
	vty->index = opener;
}

/* Returns NULL, or the cause. */
static const char *edit(struct config *fresh, const struct config *running, const struct opener *opener,
			const struct opener *command)
{
	struct config_line line = { .config = fresh };
	char *text = config_text(fresh, running);
	bool copied = config_read(fresh, text, CONFIG_RELOAD);
	const struct opener *steps[] = { opener, command };

	talloc_free(text);
	if (!copied)
		return fresh->origin->error;
	fresh->origin->library_lines = talloc_strdup(fresh, running->origin->library_lines);
	for (size_t i = opener ? 0 : 1; i < ARRAY_SIZE(steps); i++) {
		const char *cause;

		line.argc = steps[i]->argc;
		line.argv = steps[i]->argv;
		cause = config_rule_apply(steps[i]->rule, &line);
		if (cause)
			return cause;
	}
	return config_check(fresh) ? NULL : fresh->origin->error;
}

int config_edit_rule(const struct config_rule *rule, struct vty *vty, int argc, const char **argv)
{
	const struct config *running = config_running();
	struct config *fresh = config_new(NULL, running->file, running->origin->folder);
	const struct opener *opener = vty->node == BLOCK_NODE(BLOCK_SPIRITS) ? NULL : vty->index;
	const char *cause = edit(fresh, running, opener, &(struct opener){ rule, argc, argv });
	const char *later;

	if (cause) {
		vty_out(vty, "%% %s%s", cause, VTY_NEWLINE);
		talloc_free(fresh);
		return CMD_WARNING;
	}
	if (rule->command && rule->command->opens != BLOCK_SPIRITS)
		remember_opener(vty, rule, argc, argv);
	later = config_restart_needed(fresh, running, fresh);
	if (later)
		vty_out(vty, "%% Takes effect after `write` and a restart: %s%s", later, VTY_NEWLINE);
	owner.replace(owner.priv, fresh);
	return CMD_SUCCESS;
}
