/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "mapping/event.h"

#include <stdio.h>
#include <string.h>

#define PARTIES (EVENT_PARAM_CALLING | EVENT_PARAM_CALLED)
#define ROW(name, params) [EVENT_##name] = { #name, (params) }

static const struct {
	const char *name;
	unsigned int params;
} events[EVENT_TYPE_END] = {
	ROW(OAA, PARTIES),
	ROW(OCI, EVENT_PARAM_CALLING | EVENT_PARAM_DIALLED),
	ROW(OAI, EVENT_PARAM_CALLING | EVENT_PARAM_DIALLED),
	ROW(OA, PARTIES),
	ROW(OTS, PARTIES),
	ROW(ONA, PARTIES),
	ROW(OCPB, PARTIES),
	ROW(ORSF, PARTIES),
	ROW(OMC, EVENT_PARAM_CALLING),
	ROW(OAB, EVENT_PARAM_CALLING),
	ROW(OD, PARTIES),
	ROW(TA, PARTIES),
	ROW(TNA, PARTIES),
	ROW(TMC, EVENT_PARAM_CALLED),
	ROW(TAB, EVENT_PARAM_CALLED),
	ROW(TD, PARTIES),
	ROW(TAA, PARTIES),
	ROW(TFSA, EVENT_PARAM_CALLED),
	ROW(TB, PARTIES | EVENT_PARAM_CAUSE),
	ROW(LUSV, EVENT_PARAM_CALLED | EVENT_PARAM_CELL),
	ROW(LUDV, EVENT_PARAM_CALLED | EVENT_PARAM_CELL),
	ROW(REG, EVENT_PARAM_CALLED | EVENT_PARAM_CELL),
	ROW(UNREGMS, EVENT_PARAM_CALLED),
	ROW(UNREGNTWK, EVENT_PARAM_CALLED),
};

static const char *const protocols[PROTOCOL_END] = {
	[PROTOCOL_INAP] = "inap",
	[PROTOCOL_CAP] = "cap",
	[PROTOCOL_WIN] = "win",
	[PROTOCOL_MAP] = "map",
};

const char *event_name(enum event_type type)
{
	return events[type].name;
}

enum event_type event_by_name(const char *name)
{
	for (enum event_type type = EVENT_NONE + 1; type < EVENT_TYPE_END; type++)
		if (strcmp(events[type].name, name) == 0)
			return type;
	return EVENT_NONE;
}

unsigned int event_params(enum event_type type)
{
	return events[type].params;
}

const char *event_protocol_name(enum event_protocol protocol)
{
	return protocols[protocol];
}

enum event_protocol event_protocol_by_name(const char *name)
{
	for (enum event_protocol protocol = PROTOCOL_NONE + 1; protocol < PROTOCOL_END; protocol++)
		if (strcmp(protocols[protocol], name) == 0)
			return protocol;
	return PROTOCOL_NONE;
}

const char *event_cause_name(enum event_cause cause)
{
	static const char *const names[] = { [CAUSE_BUSY] = "Busy", [CAUSE_UNREACHABLE] = "Unreachable" };

	return names[cause];
}

const char *dp_type_name(enum dp_type type)
{
	static const char *const names[] = { NULL, "TDP-R", "TDP-N", "EDP-R", "EDP-N" };

	return names[type];
}

const char *event_time_format(char buf[EVENT_TIME_SIZE], const struct timespec *time)
{
	struct tm utc = { .tm_year = 70, .tm_mday = 1 };
	size_t len;

	gmtime_r(&time->tv_sec, &utc);
	len = strftime(buf, EVENT_TIME_SIZE, "%Y-%m-%dT%H:%M:%S", &utc);
	if (time->tv_nsec % 1000)
		snprintf(buf + len, EVENT_TIME_SIZE - len, ".%09ldZ", time->tv_nsec);
	else
		snprintf(buf + len, EVENT_TIME_SIZE - len, ".%06ldZ", time->tv_nsec / 1000);
	return buf;
}
