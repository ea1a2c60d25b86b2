/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "gw/tool/decode/story.h"

#include <osmocom/core/talloc.h>

#include "tcap/table.h"

#define STORY_MAX_LINES 4

struct story {
	struct table_entry entry; /* by call */
	uint64_t call;
	json_t *rows;
	bool wanted;
	struct llist_head dialogues; /* those still open */
	/* The hashes of the lines whose side of the call goes on. */
	uint64_t lines[STORY_MAX_LINES];
	size_t line_count;
};

struct open_dialogue {
	struct hlist_node bucket;
	struct llist_head in_story;
	uint64_t serial;
	struct story *story;
};

struct stories {
	struct stories_config config;
	struct table table;
	/* Serials count up, so they spread evenly. Each dialogue goes with its story, which bounds them. */
	struct hlist_head dialogues[STORY_LIMIT];
	int64_t now;
	/* The message in hand. */
	json_t *rows;
	uint64_t serial;
	uint64_t frame;
	bool closes;
	struct story *story;
};

static void dialogue_forget(struct open_dialogue *dialogue)
{
	hlist_del(&dialogue->bucket);
	llist_del(&dialogue->in_story);
	talloc_free(dialogue);
}

static struct open_dialogue *dialogue_find(struct stories *stories, uint64_t serial)
{
	struct open_dialogue *dialogue;

	hlist_for_each_entry(dialogue, &stories->dialogues[serial % STORY_LIMIT], bucket)
		if (dialogue->serial == serial)
			return dialogue;
	return NULL;
}

static void story_tell(struct stories *stories, struct story *story)
{
	if (story->wanted && json_array_size(story->rows))
		stories->config.tell(stories->config.priv, story->rows);
	json_array_clear(story->rows);
}

static void story_end(struct stories *stories, struct story *story)
{
	struct open_dialogue *dialogue, *next;

	story_tell(stories, story);
	llist_for_each_entry_safe(dialogue, next, &story->dialogues, in_story)
		dialogue_forget(dialogue);
	table_del(&stories->table, &story->entry);
	if (stories->story == story)
		stories->story = NULL;
	json_decref(story->rows);
	talloc_free(story);
}

static void on_lost(void *priv, struct table_entry *entry, __attribute__((unused)) enum table_loss why)
{
	story_end(priv, container_of(entry, struct story, entry));
}

struct stories *stories_create(void *ctx, const struct stories_config *config)
{
	struct stories *stories = talloc_zero(ctx, struct stories);

	stories->config = *config;
	table_init(&stories->table, stories,
		   &(struct table_config){ STORY_LIMIT, TCAP_LASTING_LIFETIME, on_lost, stories });
	return stories;
}

static uint64_t call_hash(uint64_t call)
{
	return table_hash(&call, sizeof(call), 0);
}

static struct story *story_create(struct stories *stories)
{
	struct story *story = talloc_zero(stories, struct story);

	story->rows = json_array();
	story->wanted = stories->config.all_wanted;
	INIT_LLIST_HEAD(&story->dialogues);
	table_add(&stories->table, &story->entry, table_hash(&story, sizeof(story), 0), stories->now);
	return story;
}

static struct story *story_of_call(struct stories *stories, uint64_t call)
{
	struct story *story;

	table_for_each_possible(&stories->table, story, entry, call_hash(call))
		if (story->call == call)
			return story;
	return NULL;
}

static void story_review(struct stories *stories, struct story *story)
{
	if (llist_empty(&story->dialogues) && !story->line_count)
		story_end(stories, story);
	else if ((story->wanted && stories->config.at_once) || json_array_size(story->rows) >= STORY_MAX_ROWS)
		story_tell(stories, story);
}

/* Moves what `from` has into `into`, and ends it. */
static void story_merge(struct stories *stories, struct story *into, struct story *from)
{
	struct open_dialogue *dialogue;

	json_array_extend(into->rows, from->rows);
	json_array_clear(from->rows);
	llist_for_each_entry(dialogue, &from->dialogues, in_story)
		dialogue->story = into;
	llist_splice_init(&from->dialogues, &into->dialogues);
	story_end(stories, from);
}

static void join_call(struct stories *stories, uint64_t call)
{
	struct story *story = story_of_call(stories, call);

	if (story) {
		story_merge(stories, story, stories->story);
		stories->story = story;
		return;
	}
	story = stories->story;
	story->call = call;
	table_del(&stories->table, &story->entry);
	table_add(&stories->table, &story->entry, call_hash(call), stories->now);
}

static void story_drop_line(struct story *story, uint64_t line)
{
	for (size_t i = 0; i < story->line_count; i++)
		if (story->lines[i] == line)
			story->lines[i] = story->lines[--story->line_count];
}

static void story_add_line(struct story *story, uint64_t line)
{
	story_drop_line(story, line);
	if (story->line_count < STORY_MAX_LINES)
		story->lines[story->line_count++] = line;
}

void stories_message(struct stories *stories, const struct tcap_indication *ind, json_t *rows)
{
	struct open_dialogue *dialogue = dialogue_find(stories, ind->dialogue->serial);

	stories->now = ind->unit->stamp.now;
	stories->rows = rows;
	stories->serial = ind->dialogue->serial;
	stories->frame = ind->unit->stamp.frame;
	stories->closes = ind->dialogue->closed;
	stories->story = dialogue ? dialogue->story : story_create(stories);
}

void stories_event(struct stories *stories, const struct event *event, bool wanted)
{
	json_t *rows;

	if (stories->story && event->frame == stories->frame) {
		rows_add_event(stories->rows, event);
		if (event->call && !stories->story->call)
			join_call(stories, event->call);
		if (event->call && stories->story->call == event->call)
			story_add_line(stories->story, table_hash_text(event->line.text, 0));
		stories->story->wanted |= wanted;
	} else if (wanted) {
		rows = json_pack("[o]", row_of_event(event));
		stories->config.tell(stories->config.priv, rows);
		json_decref(rows);
	}
}

void stories_call_end(struct stories *stories, const struct call_end *end)
{
	struct story *story = story_of_call(stories, end->call);

	if (!story)
		return;
	story_drop_line(story, table_hash_text(end->line.text, 0));
	if (story != stories->story)
		story_review(stories, story);
}

static void track_dialogue(struct stories *stories, struct story *story)
{
	struct open_dialogue *dialogue = dialogue_find(stories, stories->serial);

	if (dialogue && stories->closes)
		dialogue_forget(dialogue);
	if (dialogue || stories->closes)
		return;
	dialogue = talloc_zero(stories, struct open_dialogue);
	dialogue->serial = stories->serial;
	dialogue->story = story;
	hlist_add_head(&dialogue->bucket, &stories->dialogues[dialogue->serial % STORY_LIMIT]);
	llist_add(&dialogue->in_story, &story->dialogues);
}

void stories_settle(struct stories *stories, int64_t now)
{
	struct story *story = stories->story;

	stories->now = now;
	stories->story = NULL;
	if (story) {
		json_array_extend(story->rows, stories->rows);
		track_dialogue(stories, story);
		table_touch(&stories->table, &story->entry, now);
		story_review(stories, story);
	}
	json_decref(stories->rows);
	stories->rows = NULL;
	table_expire(&stories->table, now);
}

void stories_finish(struct stories *stories)
{
	struct table_entry *oldest;

	while ((oldest = table_oldest(&stories->table)))
		story_end(stories, container_of(oldest, struct story, entry));
}
