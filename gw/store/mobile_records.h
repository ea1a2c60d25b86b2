/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Mobiles and HLR marks as records of the store, in the fields of sip/util/pack.h. */
#pragma once

#include "mapping/map/marks.h"
#include "mapping/mobility/mobility.h"
#include "sip/store.h"

/* Restores the register, and from then on stores each change to it. Returns 0 or a negative errno. */
int store_follow_mobility(struct store *store, struct mobility *mobility, int64_t now);

void store_put_mark(struct store *store, const struct hlr_mark_record *mark, store_done_cb *done, void *priv);
int store_restore_marks(struct store *store, struct hlr_marks *marks, int64_t now);
