/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Event filters (RFC 4660, 4661). A subscription's filters are kept as a document: a filter-set in which each filter
 * holds its own ns-bindings, since filters from several SUBSCRIBEs stand together. */
#pragma once

#include <libxml/xpath.h>

#include "sip/stack/stack.h"
#include "sip/util/xml.h"

#define FILTER_MEDIA_TYPE "application/simple-filter+xml"
#define NS_FILTER "urn:ietf:params:xml:ns:simple-filter"

/* What bounds the cost. */
#define FILTER_LIMIT 16
#define FILTER_EXPRESSION_LIMIT 32 /* in one filter */
#define FILTER_EXPRESSION_SIZE 512
#define FILTER_STEP_LIMIT 20000 /* libxml2's operations for one expression */
/* A filter weighs its expressions' bytes, and this much more for setting each one up. */
#define FILTER_EXPRESSION_WEIGHT 32
#define FILTER_WEIGHT_LIMIT 4096
#define FILTER_NOTIFY_WEIGHT_LIMIT 400000 /* for all the documents of one NOTIFY */

/* The filters that result from applying a SUBSCRIBE's body to `current`, which may be NULL, for NOTIFYs of up to
 * so many `documents`. On failure it is NULL, `status` is 400 or 488, and `why` gives the cause. */
xmlDoc *filters_merge(const xmlDoc *current, const struct sip_body *body, size_t documents, int *status,
		      char why[XML_WHY_SIZE]);

/* The enabled filter for a resource, or NULL: the one with its URI, else with its domain, else the one for all of the
 * subscription to `subscribed`. `filters` may be NULL. */
const xmlNode *filters_choose(const xmlDoc *filters, const char *resource, const char *subscribed);

/* what.c: cuts the document down to what the filter asks for. False if that is nothing; the root is then left. */
bool filter_apply(const xmlNode *filter, xmlDoc *doc);

/* trigger.c */
bool filter_has_triggers(const xmlNode *filter);
bool filter_triggered(const xmlNode *filter, xmlDoc *old, xmlDoc *new);

/* expression.c: `rule` is an element of `filter` whose text is an expression. */
const char *expression_check(const xmlNode *filter, const xmlNode *rule);
/* Never NULL; the caller frees it with xmlXPathFreeNodeSet(). */
xmlNodeSet *expression_select(const xmlNode *filter, const xmlNode *rule, xmlDoc *doc);
