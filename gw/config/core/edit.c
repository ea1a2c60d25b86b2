/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Commands typed on the console. Most are applied to a copy of the running configuration, and checked like a file. The
 * users and lists are not copied but handed over, and their own commands change them in place. */
#include "gw/chore.h"
#include "gw/config/core/internal.h"

/* A command as it was typed. */
struct typed {
	const struct config_rule *rule;
	int argc;
	const char **argv;
};

struct trial {
	struct config *fresh;
	bool good;
};

static struct config_owner owner;

void config_set_owner(const struct config_owner *new_owner)
{
	owner = *new_owner;
}

struct config *config_running(void)
{
	return owner.running(owner.priv);
}

/* The command that opened the console's block is run again before each line, since a reload may have come between. */
static void remember_opener(struct vty *vty, const struct typed *command)
{
	struct typed *opener = talloc_memdup(vty, command, sizeof(*command));

	opener->argv = talloc_array(opener, const char *, command->argc);
	for (int i = 0; i < command->argc; i++)
		opener->argv[i] = talloc_strdup(opener, command->argv[i]);
	vty->index = opener;
}

static const char *apply(struct config_line *line, const struct typed *command)
{
	line->argc = command->argc;
	line->argv = command->argv;
	return config_rule_apply(command->rule, line);
}

/* Each of the edit_ functions returns NULL, or the cause under `ctx`. */
static const char *edit_in_place(void *ctx, const struct typed *opener, const struct typed *command)
{
	const struct config_section *section = command->rule->live_in;
	struct config_line line = { .config = config_running(), .ctx = ctx, .live = true };
	const char *cause = opener ? apply(&line, opener) : NULL;

	cause = cause ?: apply(&line, command);
	if (section->edited)
		section->edited(&line);
	if (cause)
		return cause;
	/* A command outside a user's block starts with the user's name. Opening the block changes nobody's rights. */
	if (section != &config_users_section)
		owner.apply(owner.priv, line.config, NULL);
	else if (!config_rule_opens_block(command->rule))
		owner.apply(owner.priv, line.config, (opener ?: command)->argv[0]);
	return NULL;
}

static bool copy_section(struct config *fresh, const struct config *running, const struct config_section *section,
			 bool commands)
{
	char *lines = config_section_text(NULL, running, section, commands);
	bool good = config_read(fresh, talloc_asprintf(lines, "spirits\n%s", lines), CONFIG_RELOAD);

	talloc_free(lines);
	return good;
}

/* All but what can be handed over. */
static bool copy_small_sections(struct config *fresh, const struct config *running)
{
	fresh->origin->folder = talloc_strdup(fresh, running->origin->folder);
	for (const struct config_section *const *section = config_sections; *section; section++) {
		if (!copy_section(fresh, running, *section, !(*section)->hand_over))
			return false;
	}
	fresh->origin->library_lines = talloc_strdup(fresh, running->origin->library_lines);
	return true;
}

static void check(void *priv)
{
	struct trial *trial = priv;

	trial->good = config_check(trial->fresh);
}

/* Gives `fresh` the large sections, and takes them back unless it then passes its checks. */
static bool complete(struct config *fresh, struct config *running)
{
	struct trial trial = { fresh, true };

	for (const struct config_section *const *section = config_sections; *section; section++) {
		if ((*section)->hand_over && !(*section)->hand_over(fresh, running))
			trial.good &= copy_section(fresh, running, *section, true);
	}
	if (trial.good)
		chore_beside(check, &trial);
	for (const struct config_section *const *section = config_sections; *section && !trial.good; section++) {
		if ((*section)->hand_over)
			(*section)->hand_over(running, fresh);
	}
	return trial.good;
}

static const char *edit_a_copy(void *ctx, struct vty *vty, const struct typed *command)
{
	struct config *running = config_running();
	struct config *fresh = config_new(NULL, running->file, running);
	struct config_line line = { .config = fresh, .ctx = fresh };
	const char *cause = copy_small_sections(fresh, running) ? apply(&line, command) : fresh->origin->error;
	const char *later;

	if (cause || !complete(fresh, running)) {
		cause = talloc_strdup(ctx, cause ?: fresh->origin->error);
		config_free(fresh);
		return cause;
	}
	later = config_restart_needed(ctx, running, fresh);
	if (later)
		vty_out(vty, "%% Takes effect after `write` and a restart: %s%s", later, VTY_NEWLINE);
	owner.apply(owner.priv, fresh, NULL);
	return NULL;
}

int config_edit_rule(const struct config_rule *rule, struct vty *vty, int argc, const char **argv)
{
	const struct typed command = { rule, argc, argv };
	const struct typed *opener = rule->command && rule->command->in != BLOCK_SPIRITS ? vty->index : NULL;
	void *scratch = talloc_new(NULL);
	const char *cause =
		rule->live_in ? edit_in_place(scratch, opener, &command) : edit_a_copy(scratch, vty, &command);

	if (cause)
		vty_out(vty, "%% %s%s", cause, VTY_NEWLINE);
	else if (config_rule_opens_block(rule))
		remember_opener(vty, &command);
	talloc_free(scratch);
	/* A script's lines come many at a time. */
	chore_pause();
	return cause ? CMD_WARNING : CMD_SUCCESS;
}
