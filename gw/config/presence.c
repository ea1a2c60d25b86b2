/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The `list` blocks, and the `presence` lines. */
#include <string.h>

#include "gw/config/section.h"
#include "sip/auth/settings.h"

static struct resource_list **list_slot(const struct presence_settings *presence, const char *uri)
{
	for (size_t i = 0; i < presence->list_count; i++)
		if (strcmp(presence->lists[i]->uri, uri) == 0)
			return &presence->lists[i];
	return NULL;
}

static const char *open_list(struct config_line *line)
{
	struct presence_settings *presence = &line->config->presence;
	struct resource_list **slot = list_slot(presence, line->argv[0]);
	const char *why = list_uri_check(line->argv[0]);

	if (why)
		return why;
	if (!slot) {
		presence->lists =
			talloc_realloc(line->config, presence->lists, struct resource_list *, presence->list_count + 1);
		slot = &presence->lists[presence->list_count++];
		*slot = talloc_zero(line->config, struct resource_list);
		(*slot)->uri = talloc_strdup(*slot, line->argv[0]);
	}
	line->block = *slot;
	return NULL;
}

static const char *remove_list(struct config_line *line)
{
	struct presence_settings *presence = &line->config->presence;
	struct resource_list **slot = list_slot(presence, line->argv[0]);

	if (!slot)
		return "there is no such list";
	presence->list_count--;
	memmove(slot, slot + 1, (presence->lists + presence->list_count - slot) * sizeof(*slot));
	return NULL;
}

static const char *set_owner(struct config_line *line)
{
	struct resource_list *list = line->block;

	list->owner = line->argc ? talloc_strdup(list, line->argv[0]) : NULL;
	return NULL;
}

/* A number may hold spaces, so the name is set off by its keyword. */
static const char *add_member(struct config_line *line)
{
	struct resource_list *list = line->block;
	char *written = config_rest(line, 0);
	char *name = strstr(written, " name ");
	const char *why;

	if (name) {
		*name = '\0';
		name += strlen(" name ");
	}
	why = list_member_check(written) ?: list_name_check(name);
	if (why)
		return why;
	if (list->member_count == LIST_MEMBERS_MAX)
		return "a list has at most " OSMO_STRINGIFY_VAL(LIST_MEMBERS_MAX) " members";
	if (list->member_count == talloc_array_length(list->members))
		list->members = talloc_realloc(list, list->members, struct list_member, 2 * list->member_count + 8);
	list->members[list->member_count++] = (struct list_member){ .written = written, .name = name };
	return NULL;
}

static const char *remove_member(struct config_line *line)
{
	struct resource_list *list = line->block;
	const char *written = config_rest(line, 0);

	for (size_t i = 0; i < list->member_count; i++) {
		if (strcmp(list->members[i].written, written) == 0) {
			list->member_count--;
			memmove(&list->members[i], &list->members[i + 1],
				(list->member_count - i) * sizeof(list->members[0]));
			return NULL;
		}
	}
	return "the list has no such member";
}

static bool check(struct config *config)
{
	for (size_t i = 0; i < config->presence.list_count; i++)
		list_resolve(config->presence.lists[i], config->auth->realm, &config->signalling.numbering);
	return true;
}

static void write_lists(FILE *out, const struct config *config)
{
	for (size_t i = 0; i < config->presence.list_count; i++) {
		const struct resource_list *list = config->presence.lists[i];

		fprintf(out, " list %s\n", list->uri);
		if (list->owner)
			fprintf(out, "  owner %s\n", list->owner);
		for (size_t m = 0; m < list->member_count; m++) {
			const struct list_member *member = &list->members[m];

			fprintf(out, "  member %s%s%s\n", member->written, member->name ? " name " : "",
				member->name ?: "");
		}
	}
}

static const struct config_setting settings[] = {
	SETTING_NUMBER("presence ringing-timeout <1-3600>", presence.ringing_timeout, PRESENCE_RINGING_TIMEOUT,
		       "Seconds after which an unanswered call counts as over"),
	SETTING_NUMBER("presence call-timeout <1-86400>", presence.call_timeout, PRESENCE_CALL_TIMEOUT,
		       "Seconds after which an answered call counts as over"),
};

static const struct config_command commands[] = {
	{ .syntax = "list URI", .help = "A resource list", .apply = open_list, .opens = BLOCK_LIST },
	{ .syntax = "no list URI", .help = "Remove a resource list", .apply = remove_list },
	{ .syntax = "owner USER",
	  .help = "The only user who may watch the list",
	  .apply = set_owner,
	  .in = BLOCK_LIST },
	{ .syntax = "no owner", .help = "Let any user watch the list", .apply = set_owner, .in = BLOCK_LIST },
	{ .syntax = "member .MEMBER",
	  .help = "A number or URI, then optionally `name` and a name to show",
	  .apply = add_member,
	  .in = BLOCK_LIST },
	{ .syntax = "no member .MEMBER", .help = "Remove a member", .apply = remove_member, .in = BLOCK_LIST },
};

const struct config_section config_presence_section = {
	SECTION_SETTINGS(settings),
	SECTION_COMMANDS(commands),
	.check = check,
	.write = write_lists,
};
