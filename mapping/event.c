/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "mapping/event.h"

#include <string.h>

#include <osmocom/core/utils.h>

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

#define LAST_SECOND INT64_C(253402300799) /* of the year 9999, where RFC 3339 ends */

static char *put_digits(char *out, long value, int width, char after)
{
	for (int i = width - 1; i >= 0; i--, value /= 10)
		out[i] = (char)('0' + value % 10);
	out[width] = after;
	return out + width + 1;
}

/* By hand, because strftime() and printf() took a twentieth of the time that an event takes to decode. */
const char *event_time_format(char buf[EVENT_TIME_SIZE], const struct timespec *time)
{
	time_t seconds = OSMO_MIN(OSMO_MAX(time->tv_sec, 0), LAST_SECOND);
	bool is_fine = time->tv_nsec % 1000 != 0;
	char *out = buf;
	struct tm utc;

	gmtime_r(&seconds, &utc);
	out = put_digits(out, utc.tm_year + 1900, 4, '-');
	out = put_digits(out, utc.tm_mon + 1, 2, '-');
	out = put_digits(out, utc.tm_mday, 2, 'T');
	out = put_digits(out, utc.tm_hour, 2, ':');
	out = put_digits(out, utc.tm_min, 2, ':');
	out = put_digits(out, utc.tm_sec, 2, '.');
	*put_digits(out, is_fine ? time->tv_nsec : time->tv_nsec / 1000, is_fine ? 9 : 6, 'Z') = '\0';
	return buf;
}
