/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Installs the sections' lines in the VTY, which matches them both for the file and for the console. */
#include <string.h>

#include <osmocom/sigtran/osmo_ss7.h>

#include "gw/config/core/internal.h"
#include <config.h>

static struct config_rule **rules;

static struct cmd_node nodes[BLOCK_END] = {
	[BLOCK_SPIRITS] = { .node = BLOCK_NODE(BLOCK_SPIRITS), .prompt = "%s(config-spirits)# ", .vtysh = 1 },
	[BLOCK_USER] = { .node = BLOCK_NODE(BLOCK_USER), .prompt = "%s(config-user)# ", .vtysh = 1 },
	[BLOCK_LIST] = { .node = BLOCK_NODE(BLOCK_LIST), .prompt = "%s(config-list)# ", .vtysh = 1 },
};

/* Help for the words that several lines start with. */
static const struct {
	const char *word;
	const char *help;
} topics[] = {
	{ "no", "Remove a line, or return to its default" },
	{ "hlr", "Marks in the HLR" },
	{ "http", "Health, metrics and the web page" },
	{ "icw", "Internet Call Waiting" },
	{ "limit", "The most that is accepted" },
	{ "lockout", "After failed attempts" },
	{ "numbering", "The dialling plan" },
	{ "scf", "How the switch is answered" },
	{ "scp-link", "The link from SCPs that keep their calls" },
	{ "sip", "The SIP notifier" },
	{ "smime", "Signed and encrypted bodies" },
	{ "source", "Where signalling comes from" },
	{ "tls", "Certificates and encryption" },
};

size_t config_rule_count(void)
{
	return talloc_array_length(rules);
}

const struct config_rule *config_rule_at(size_t index)
{
	return rules[index];
}

const char *config_rule_apply(const struct config_rule *rule, struct config_line *line)
{
	line->config->origin->rule_lines[rule->index] = line->number;
	if (rule->command)
		return rule->command->apply(line);
	config_setting_apply(line, rule->setting, rule->negated);
	return NULL;
}

static int run_rule(struct cmd_element *element, struct vty *vty, int argc, const char *argv[])
{
	const struct config_rule *rule = container_of(element, struct config_rule, element);
	bool opens = config_rule_opens_block(rule);
	int rc;

	/* The reader leaves the block by itself, and tries again. */
	if (opens && vty->type == VTY_FILE && vty->node != BLOCK_NODE(BLOCK_SPIRITS))
		return CMD_ERR_NO_MATCH;
	rc = (vty->type == VTY_FILE ? config_read_rule : config_edit_rule)(rule, vty, argc, argv);
	if (rc == CMD_SUCCESS && opens)
		vty->node = BLOCK_NODE(rule->command->opens);
	return rc;
}

const struct config_rule *config_rule_of(const struct cmd_element *element)
{
	return element->func == run_rule ? container_of(element, struct config_rule, element) : NULL;
}

/* The VTY wants a line of help for each word, and for each alternative of a choice. */
static char *help_for_words(void *ctx, const char *syntax, const char *help)
{
	char *lines = talloc_strdup(ctx, "");

	for (const char *word = syntax; *word; word += strspn(word, " |")) {
		size_t length = strcspn(word, " |");
		const char *line = help;

		for (size_t i = 0; i < ARRAY_SIZE(topics) && word[length] == ' '; i++) {
			if (strlen(topics[i].word) == length && strncmp(topics[i].word, word, length) == 0)
				line = topics[i].help;
		}
		lines = talloc_asprintf_append(lines, "%s\n", line);
		word += length;
	}
	return lines;
}

static struct config_rule *rule_add(void *ctx, enum config_block block, const char *syntax, const char *help)
{
	struct config_rule *rule = talloc_zero(ctx, struct config_rule);

	rule->index = config_rule_count();
	rules = talloc_realloc(ctx, rules, struct config_rule *, rule->index + 1);
	rules[rule->index] = rule;
	rule->element = (struct cmd_element){
		.string = syntax,
		.doc = help_for_words(rule, syntax, help),
		.func = run_rule,
	};
	install_element(BLOCK_NODE(block), &rule->element);
	return rule;
}

static void setting_add(void *ctx, const struct config_setting *setting)
{
	char *negation = talloc_asprintf(ctx, "no %s", setting->syntax);
	struct config_rule *rule;

	rule_add(ctx, BLOCK_SPIRITS, setting->syntax, setting->help)->setting = setting;
	if (setting->type != SETTING_TYPE_FLAG)
		*strrchr(negation, ' ') = '\0';
	rule = rule_add(ctx, BLOCK_SPIRITS, negation, setting->help);
	rule->setting = setting;
	rule->negated = true;
}

static void section_add(void *ctx, const struct config_section *section)
{
	for (size_t i = 0; i < section->setting_count; i++)
		setting_add(ctx, &section->settings[i]);
	for (size_t i = 0; i < section->command_count; i++) {
		const struct config_command *command = &section->commands[i];
		struct config_rule *rule = rule_add(ctx, command->in, command->syntax, command->help);

		rule->command = command;
		rule->live_in = section->hand_over ? section : NULL;
		/* Or else, of two users that are pasted into the console, the first would get the second's lines. */
		for (int block = BLOCK_SPIRITS + 1; config_rule_opens_block(rule) && block < BLOCK_END; block++)
			install_element(BLOCK_NODE(block), &rule->element);
	}
}

static int enter_spirits(__attribute__((unused)) struct cmd_element *element, struct vty *vty,
			 __attribute__((unused)) int argc, __attribute__((unused)) const char **argv)
{
	vty->node = BLOCK_NODE(BLOCK_SPIRITS);
	return CMD_SUCCESS;
}

/* The VTY takes a block that follows another to be inside it. */
static void forget_earlier_blocks(struct vty *vty)
{
	struct vty_parent_node *parent, *next;

	llist_for_each_entry_safe(parent, next, &vty->parent_nodes, entry) {
		if (parent->node > BLOCK_NODE(BLOCK_SPIRITS)) {
			llist_del(&parent->entry);
			talloc_free(parent);
		}
	}
}

static int leave_node(struct vty *vty)
{
	forget_earlier_blocks(vty);
	/* Leaving an `asp` block connects it, which reading a file must not do. */
	if (vty->type != VTY_FILE && osmo_ss7_is_config_node(vty, vty->node))
		return osmo_ss7_vty_go_parent(vty);
	return 0;
}

void config_grammar_init(void *ctx)
{
	static struct cmd_element spirits = { .string = "spirits", .doc = "The gateway\n", .func = enter_spirits };
	static struct vty_app_info app = {
		.name = PACKAGE_NAME,
		.version = PACKAGE_VERSION,
		.copyright = "Free software under the GNU GPL, version 3 or later, with no warranty.\r\n",
		.go_parent_cb = leave_node,
	};

	app.tall_ctx = ctx;
	vty_init(&app);
	logging_vty_add_cmds();
	config_take_over_write();
	osmo_ss7_init();
	osmo_ss7_vty_init_asp(ctx);

	install_element(CONFIG_NODE, &spirits);
	for (int block = 0; block < BLOCK_END; block++)
		install_node(&nodes[block], block == BLOCK_SPIRITS ? config_print : NULL);
	for (const struct config_section *const *section = config_sections; *section; section++)
		section_add(ctx, *section);
}
