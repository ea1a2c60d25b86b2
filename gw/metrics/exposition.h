/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Prometheus's text format. Samples may come in any order; each family is printed together, once. */
#pragma once

#include "gw/metrics/histogram.h"

struct exposition;
struct metric_family;

/* A talloc object, which owns its families and its text. */
struct exposition *exposition_new(void *ctx);

/* Finds or adds a family. The name gets the prefix `spirits_`, and is made legal. */
struct metric_family *exposition_family(struct exposition *exposition, const char *name, const char *type,
					const char *help);

/* Adds to the sample that has these labels: pairs of a name and a value, then NULL. A NULL value is left out. */
void metric_add(struct metric_family *family, double value, ...) __attribute__((sentinel));

void exposition_histogram(struct exposition *exposition, const char *name, const char *help,
			  const struct histogram *histogram);

char *exposition_text(struct exposition *exposition);
