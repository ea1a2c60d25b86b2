/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "sip/icw/registrar/binding.h"

#include "sip/stack/flow_record.h"

static int binding_destroy(struct binding *binding)
{
	sip_timer_stop(icw_stack(binding->line->icw), &binding->timer);
	llist_del(&binding->entry);
	icw_gauge_add(binding->line->icw, ICW_REGISTRATIONS, -1);
	return 0;
}

void binding_remove(struct binding *binding)
{
	struct line *line = binding->line;

	icw_unstore(line->icw, STORE_BINDING, binding->id);
	talloc_free(binding);
	line_changed(line);
}

static void binding_expired(struct sip_timer *timer)
{
	binding_remove(container_of(timer, struct binding, timer));
}

struct binding *binding_find(const struct line *line, int64_t id)
{
	struct binding *binding;

	llist_for_each_entry(binding, &line->bindings, entry)
		if (binding->id == id)
			return binding;
	return NULL;
}

unsigned int binding_expires_in(const struct binding *binding)
{
	return OSMO_MAX(1, (binding->expires - wall_now() + SIP_SECOND - 1) / SIP_SECOND);
}

void binding_install(struct line *line, const struct binding *draft)
{
	struct binding *binding = talloc_memdup(line, draft, sizeof(*draft));

	OSMO_ASSERT(binding);
	binding->line = line;
	binding->user = talloc_strdup(binding, draft->user);
	binding->uri = talloc_strdup(binding, draft->uri);
	binding->params = talloc_strdup(binding, draft->params);
	binding->path = talloc_strdup(binding, draft->path);
	binding->call_id = talloc_strdup(binding, draft->call_id);
	binding->timer = (struct sip_timer){ .fire = binding_expired };
	sip_timer_start(icw_stack(line->icw), &binding->timer, binding->expires - wall_now());
	talloc_free(binding_find(line, draft->id));
	llist_add_tail(&binding->entry, &line->bindings);
	talloc_set_destructor(binding, binding_destroy);
	icw_gauge_add(line->icw, ICW_REGISTRATIONS, 1);
	line_changed(line);
}

void bindings_recheck(struct line *line)
{
	struct binding *binding, *next;

	llist_for_each_entry_safe(binding, next, &line->bindings, entry)
		if (!icw_controller(line->icw, binding->user, &line->number))
			binding_remove(binding);
}

void binding_pack(struct text *record, const struct icw *icw, const struct binding *binding)
{
	pack_string(record, binding->written.text);
	pack_string(record, binding->user);
	pack_number(record, binding->expires);
	pack_string(record, binding->uri);
	pack_string(record, binding->params);
	pack_string(record, binding->path);
	pack_string(record, binding->call_id);
	pack_number(record, binding->cseq);
	pack_number(record, binding->flow_is_indirect);
	pack_flow(record, icw_stack(icw), &binding->flow);
}

static void restore_one(void *priv, const struct store_record *stored)
{
	struct icw *icw = priv;
	struct unpack record = { .next = stored->data, .left = stored->len };
	struct binding draft = { .id = stored->id };
	struct number number;
	struct line *line;

	OSMO_STRLCPY_ARRAY(draft.written.text, unpack_string(&record));
	draft.user = unpack_string(&record);
	draft.expires = unpack_number(&record);
	draft.uri = unpack_string(&record);
	draft.params = unpack_string(&record);
	draft.path = unpack_string(&record);
	draft.call_id = unpack_string(&record);
	draft.cseq = unpack_number(&record);
	draft.flow_is_indirect = unpack_number(&record);
	unpack_flow(&record, icw_stack(icw), &draft.flow);
	icw_normalise(icw, &number, &draft.written);
	if (record.damaged)
		icw_count(icw, ICW_DROPPED_RECORD);
	else if (draft.expires <= wall_now() || !icw_controller(icw, draft.user, &number))
		icw_unstore(icw, STORE_BINDING, draft.id);
	else if ((line = line_get(icw, &number)))
		binding_install(line, &draft);
}

void bindings_restore(struct icw *icw)
{
	icw_load(icw, STORE_BINDING, restore_one);
}

void icw_each_contact(struct icw *icw, const struct number *number,
		      void (*each)(void *priv, const char *contact, const char *user, unsigned int expires_in),
		      void *priv)
{
	const struct line *line = line_find(icw, number);
	const struct binding *binding;

	if (!line)
		return;
	llist_for_each_entry(binding, &line->bindings, entry)
		each(priv, binding->uri, binding->user, binding_expires_in(binding));
}
