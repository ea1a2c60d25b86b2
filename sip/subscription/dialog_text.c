/* SPDX-License-Identifier: GPL-3.0-or-later */
/* A subscription's strings share one block, in the form in which they are stored. */
#include "sip/subscription/internal.h"
#include "sip/util/pack.h"
#include "sip/util/pool.h"

bool dialog_text_unpack(struct dialog_text *dialog, const char *packed, size_t len)
{
	struct unpack text = { .next = packed, .left = len };

	dialog->call_id = unpack_string(&text);
	dialog->remote_tag = unpack_string(&text);
	dialog->remote_uri = unpack_string(&text);
	dialog->local_uri = unpack_string(&text);
	dialog->target = unpack_string(&text);
	dialog->route = unpack_string(&text);
	dialog->event_id = unpack_string(&text);
	dialog->terms = unpack_bytes(&text, &dialog->terms_len);
	return !text.damaged;
}

struct dialog_text subscription_dialog(const struct subscription *subscription)
{
	struct dialog_text dialog;

	dialog_text_unpack(&dialog, subscription->text, subscription->text_len);
	return dialog;
}

void subscription_set_dialog(struct subscription *subscription, const struct dialog_text *dialog)
{
	struct text packed = { 0 };

	pack_string(&packed, dialog->call_id);
	pack_string(&packed, dialog->remote_tag);
	pack_string(&packed, dialog->remote_uri);
	pack_string(&packed, dialog->local_uri);
	pack_string(&packed, dialog->target);
	pack_string(&packed, dialog->route);
	pack_string(&packed, dialog->event_id);
	pack_bytes(&packed, dialog->terms, dialog->terms_len);
	pool_free(subscription->text, subscription->text_len);
	subscription->text = memcpy(pool_alloc(packed.len), packed.data, packed.len);
	subscription->text_len = packed.len;
	text_free(&packed);
}

const char *subscription_terms(const struct subscription *subscription, size_t *len)
{
	const struct dialog_text dialog = subscription_dialog(subscription);

	*len = dialog.terms_len;
	return dialog.terms;
}
