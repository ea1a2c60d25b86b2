/* SPDX-License-Identifier: GPL-3.0-or-later */
/* MAP arguments and results, for the gsmSCF, the VLR and the HLR. Each is encoded into the arena, to be a component's
 * parameter, and is empty if a text that it needs is no number or IMSI. codes.h has the codes and contexts. */
#pragma once

#include "mapping/event.h"
#include "mapping/map/codes.h"

/* Numbers start with + if international. */
struct map_subscriber {
	const char *imsi;
	const char *msisdn;
	const char *vlr;
	const char *cell; /* MCC-MNC-LAC-CI, MCC-MNC-LAC or NULL */
};

/* From the VLR. The results of noteMM-Event, purgeMS, cancelLocation and insertSubscriberData need no parameter. */

/* In MAP_CONTEXT(MAP_MM_EVENT_REPORTING, 3). `type` is one of the five mobility events. */
struct asn1_bytes map_build_note_mm_event(const struct map_subscriber *who, enum event_type type);
/* In MAP_NETWORK_LOC_UP, version 2 or 3. */
struct asn1_bytes map_build_update_location(const struct map_subscriber *who);
/* In MAP_MS_PURGING, version 2 or 3. */
struct asn1_bytes map_build_purge_ms(const struct map_subscriber *who, int version);

/* From the HLR */

/* Within an updateLocation dialogue it has no IMSI; alone, in MAP_SUBSCRIBER_DATA_MNGT, it must. */
struct asn1_bytes map_build_insert_subscriber_data(const struct map_subscriber *who, bool with_imsi);
struct asn1_bytes map_build_update_location_result(const char *hlr);

/* A subscriber's M-CSI, in MAP_CONTEXT(MAP_ANY_TIME_INFO_HANDLING, 3) */

enum map_csi_action {
	MAP_CSI_ASK, /* anyTimeSubscriptionInterrogation */
	MAP_CSI_ON,  /* anyTimeModification */
	MAP_CSI_OFF,
};

enum map_csi_state {
	MAP_CSI_UNSAID,
	MAP_CSI_ACTIVE,
	MAP_CSI_INACTIVE,
};

struct map_csi_request {
	enum map_csi_action action;
	struct number msisdn;
	struct number scf;
};

/* The gsmSCF's side: a whole invoke, and what the parameter of its result says. */
struct tcap_component map_build_csi_request(const struct map_csi_request *request, int16_t invoke_id);
enum map_csi_state map_read_csi_result(enum map_csi_action action, struct asn1_bytes parameter);

/* The HLR's side: false if the invoke is not about the M-CSI of an MSISDN; and the parameter of the result. */
bool map_read_csi_request(struct map_csi_request *request, const struct tcap_component *invoke);
struct asn1_bytes map_build_csi_result(const struct map_csi_request *request, bool active);
