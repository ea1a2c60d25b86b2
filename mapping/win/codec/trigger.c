/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "mapping/win/codec/trigger.h"

#include <osmocom/core/utils.h>

#define MARKER_TDP_R 220 /* TDP-N, EDP-R and EDP-N follow */

#define CAN(octet, bit) ((win_trigger_capability)(bit) << 8 * ((octet)-1))
#define DIGITS(count) [8 + (count)] = { #count "-Digit", EVENT_OCI }

/* `capability` is given for the triggers that we arm: one for each event that can follow a query, and TB's three. */
static const struct trigger {
	const char *name;
	enum event_type event;
	win_trigger_capability capability;
} triggers[WIN_TRIGGER_END] = {
	[WIN_ALL_CALLS] = { "All_Calls", EVENT_OCI, CAN(1, 0x04) },
	[2] = { "Double_Introducing_Star", EVENT_OCI },
	[3] = { "Single_Introducing_Star", EVENT_OCI },
	[4] = { "Reserved_for_Home_System_Feature_Code", EVENT_OCI },
	[5] = { "Double_Introducing_Pound", EVENT_OCI },
	[6] = { "Single_Introducing_Pound", EVENT_OCI },
	[7] = { "Revertive_Call", EVENT_OAI },
	DIGITS(0),
	DIGITS(1),
	DIGITS(2),
	DIGITS(3),
	DIGITS(4),
	DIGITS(5),
	DIGITS(6),
	DIGITS(7),
	DIGITS(8),
	DIGITS(9),
	DIGITS(10),
	DIGITS(11),
	DIGITS(12),
	DIGITS(13),
	DIGITS(14),
	DIGITS(15),
	[24] = { "Local_Call", EVENT_OAI },
	[25] = { "Intra-LATA_Toll_Call", EVENT_OAI },
	[26] = { "Inter-LATA_Toll_Call", EVENT_OAI },
	[27] = { "World_Zone_Call", EVENT_OAI },
	[28] = { "International_Call", EVENT_OAI },
	[29] = { "Unrecognized_Number", EVENT_OAI },
	[30] = { "Prior_Agreement", EVENT_OAI },
	[31] = { "Specific_Called_Party_Digit_String", EVENT_OAI },
	[WIN_MOBILE_TERMINATION] = { "Mobile_Termination", EVENT_TAA },
	[33] = { "Advanced_Termination", EVENT_TAA },
	[34] = { "Location", EVENT_TAA },
	[35] = { "Locally_Allowed_Specific_Digit_String", EVENT_OAI },
	[WIN_ORIGINATION_ATTEMPT_AUTHORIZED] = { "Origination_Attempt_Authorized", EVENT_OAA },
	[WIN_CALLING_ROUTING_ADDRESS_AVAILABLE] = { "Calling_Routing_Address_Available", EVENT_OAI, CAN(2, 0x10) },
	[WIN_INITIAL_TERMINATION] = { "Initial_Termination", EVENT_TAA },
	[39] = { "Called_Routing_Address_Available", EVENT_TAA },
	[WIN_O_ANSWER] = { "O_Answer", EVENT_OA, CAN(1, 0x20) },
	[WIN_O_DISCONNECT] = { "O_Disconnect", EVENT_OD, CAN(1, 0x40) },
	[WIN_O_CALLED_PARTY_BUSY] = { "O_Called_Party_Busy", EVENT_OCPB, CAN(2, 0x80) },
	[WIN_O_NO_ANSWER] = { "O_No_Answer", EVENT_ONA, CAN(1, 0x80) },
	[WIN_TERMINATING_RESOURCE_AVAILABLE] = { "Terminating_Resource_Available", EVENT_TFSA, CAN(3, 0x01) },
	[WIN_T_BUSY] = { "T_Busy", EVENT_TB, CAN(3, 0x02) },
	[WIN_T_NO_ANSWER] = { "T_No_Answer", EVENT_TNA, CAN(3, 0x04) },
	/* These two have no bit of their own. They are criteria at the T_Busy detection point. */
	[WIN_T_NO_PAGE_RESPONSE] = { "T_No_Page_Response", EVENT_TB, CAN(3, 0x02) },
	[WIN_T_UNROUTABLE] = { "T_Unroutable", EVENT_TB, CAN(3, 0x02) },
	[WIN_T_ANSWER] = { "T_Answer", EVENT_TA, CAN(3, 0x08) },
	[WIN_T_DISCONNECT] = { "T_Disconnect", EVENT_TD, CAN(3, 0x10) },
};

const char *win_trigger_name(enum win_trigger trigger)
{
	return trigger < WIN_TRIGGER_END ? triggers[trigger].name : NULL;
}

enum event_type win_trigger_event(enum win_trigger trigger)
{
	return trigger < WIN_TRIGGER_END ? triggers[trigger].event : EVENT_NONE;
}

enum win_trigger win_trigger_for(enum event_type type, enum event_cause cause)
{
	if (type == EVENT_OAA)
		return WIN_ORIGINATION_ATTEMPT_AUTHORIZED;
	if (type == EVENT_TAA)
		return WIN_INITIAL_TERMINATION;
	if (type == EVENT_TB && cause == CAUSE_UNREACHABLE)
		return WIN_T_NO_PAGE_RESPONSE;
	for (size_t i = 0; i < ARRAY_SIZE(triggers); i++) {
		if (triggers[i].event == type && triggers[i].capability)
			return i;
	}
	return WIN_NO_TRIGGER;
}

enum dp_type win_marker_dp_type(uint8_t octet)
{
	int dp_type = octet - MARKER_TDP_R + DP_TDP_R;

	return dp_type >= DP_TDP_R && dp_type <= DP_EDP_N ? dp_type : DP_UNKNOWN;
}

void win_arming_decode(struct win_arming *arming, struct asn1_bytes octets)
{
	enum dp_type dp_type = DP_UNKNOWN;

	for (size_t i = 0; i < octets.len; i++) {
		uint8_t octet = octets.data[i];

		if (win_marker_dp_type(octet))
			dp_type = win_marker_dp_type(octet);
		else if (dp_type && win_trigger_name(octet))
			arming->dp_type[octet] = dp_type;
	}
}

struct asn1_bytes win_arming_encode(const struct win_arming *arming)
{
	uint8_t *out = asn1_new(DP_EDP_N + WIN_TRIGGER_END);
	size_t len = 0;

	for (unsigned int dp_type = DP_TDP_R; dp_type <= DP_EDP_N; dp_type++) {
		size_t start = len;

		for (size_t i = 0; i < WIN_TRIGGER_END; i++) {
			if (arming->dp_type[i] != dp_type)
				continue;
			if (len == start)
				out[len++] = MARKER_TDP_R + dp_type - DP_TDP_R;
			out[len++] = i;
		}
	}
	return (struct asn1_bytes){ out, len };
}

bool win_arming_add(struct win_arming *arming, event_set events, enum dp_type dp_type, win_trigger_capability can)
{
	bool armed = false;

	for (size_t i = 0; events && i < ARRAY_SIZE(triggers); i++) {
		if (triggers[i].capability & can && event_in(triggers[i].event, events)) {
			arming->dp_type[i] = dp_type;
			armed = true;
		}
	}
	return armed;
}

void win_arming_merge(struct win_arming *arming, const struct win_arming *more)
{
	for (size_t i = 0; i < WIN_TRIGGER_END; i++) {
		if (more->dp_type[i])
			arming->dp_type[i] = more->dp_type[i];
	}
}

struct event_wants win_arming_events(const struct win_arming *arming)
{
	struct event_wants wants = { 0 };

	for (size_t i = 0; i < WIN_TRIGGER_END; i++) {
		if (arming->dp_type[i] == DP_TDP_R || arming->dp_type[i] == DP_EDP_R)
			wants.request |= EVENT_BIT(triggers[i].event);
		else if (arming->dp_type[i])
			wants.notify |= EVENT_BIT(triggers[i].event);
	}
	return wants;
}
