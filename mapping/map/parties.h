/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Whom a MAP argument is about, in one form for every operation and version. */
#pragma once

#include <MapImsi.h>
#include <MapLocationInformation.h>

#include "mapping/operation.h"

/* Each points into the argument, or is NULL. */
struct map_parties {
	const MapImsi_t *imsi;
	const MapAddress_t *msisdn;
	const MapAddress_t *vlr;
	const MapAddress_t *sgsn;
	const MapAddress_t *other; /* the MSC or the gsmSCF */
	const MapLocationInformation_t *location;
};

/* `invoke` has an operation and a value. */
struct map_parties map_parties(const struct mapper_component *invoke);

/* The sizes that asn1c does not check. Returns NULL, or what is wrong. */
const char *map_check(const struct mapper_component *component);
