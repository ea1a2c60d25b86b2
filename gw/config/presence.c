/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The `list` blocks, and the `presence` lines. */
#include <string.h>

#include "gw/config/array.h"
#include "gw/config/section.h"
#include "sip/auth/settings.h"

/* The number of lists, if there is no such one. */
static size_t list_index(const struct presence_settings *presence, const char *uri)
{
	size_t i = 0;

	while (i < presence->list_count && strcmp(presence->lists[i]->uri, uri) != 0)
		i++;
	return i;
}

/* The array of lists is their talloc parent. */
static const char *open_list(struct config_line *line)
{
	struct presence_settings *presence = &line->config->presence;
	size_t index = list_index(presence, line->argv[0]);
	const char *why = list_uri_check(line->argv[0]);

	if (why)
		return why;
	if (index == presence->list_count) {
		struct resource_list *list = talloc_zero(NULL, struct resource_list);

		list->uri = talloc_strdup(list, line->argv[0]);
		CONFIG_ARRAY_PUT(line->config, presence->lists, presence->list_count, index, list);
		talloc_steal(presence->lists, list);
	}
	line->block = presence->lists[index];
	return NULL;
}

static const char *remove_list(struct config_line *line)
{
	struct presence_settings *presence = &line->config->presence;
	size_t index = list_index(presence, line->argv[0]);

	if (index == presence->list_count)
		return "there is no such list";
	talloc_free(presence->lists[index]);
	return CONFIG_ARRAY_REMOVE(presence->lists, presence->list_count, index);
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
	list->members[list->member_count++] =
		(struct list_member){ .written = talloc_steal(list, written), .name = name };
	return NULL;
}

static const char *remove_member(struct config_line *line)
{
	struct resource_list *list = line->block;
	const char *written = config_rest(line, 0);

	for (size_t i = 0; i < list->member_count; i++) {
		if (strcmp(list->members[i].written, written) == 0)
			return CONFIG_ARRAY_REMOVE(list->members, list->member_count, i);
	}
	return "the list has no such member";
}

static bool check(struct config *config)
{
	for (size_t i = 0; i < config->presence.list_count; i++) {
		struct resource_list *list = config->presence.lists[i];

		/* One that was handed over has its hash, and is in use. */
		if (!list->user_hash)
			list_resolve(list, config->auth->realm, config->plan);
	}
	return true;
}

/* The realm decides which members are lines of ours. */
static bool hand_over(struct config *to, struct config *from)
{
	if (strcmp(to->security.realm, from->security.realm) != 0)
		return false;
	to->presence.lists = talloc_steal(to, from->presence.lists);
	to->presence.list_count = from->presence.list_count;
	return true;
}

/* Makes the list anew, which leaves behind what its earlier members had allocated. */
static void edited(const struct config_line *line)
{
	struct presence_settings *presence = &line->config->presence;
	struct resource_list *old = line->block, *list;

	if (!old)
		return;
	list = talloc_memdup(presence->lists, old, sizeof(*old));
	list->uri = talloc_strdup(list, old->uri);
	list->owner = talloc_strdup(list, old->owner);
	list->members = talloc_zero_array(list, struct list_member, old->member_count);
	for (size_t i = 0; i < old->member_count; i++) {
		list->members[i].written = talloc_strdup(list, old->members[i].written);
		list->members[i].name = talloc_strdup(list, old->members[i].name);
	}
	list_resolve(list, line->config->auth->realm, line->config->plan);
	presence->lists[list_index(presence, list->uri)] = list;
	talloc_free(old);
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
	SECTION_SETTINGS(settings), SECTION_COMMANDS(commands), .check = check,
	.write = write_lists,	    .hand_over = hand_over,	.edited = edited,
};
