/* SPDX-License-Identifier: GPL-3.0-or-later */
/* What can be done with a waiting call (RFC 3910, 5.4.2), and who may ask for it. */
#pragma once

#include "mapping/number.h"

struct icw_settings;
struct user;

/* The store keeps these values: add at the end. */
enum treatment {
	TREATMENT_CONTINUE, /* leave it to the network */
	TREATMENT_REJECT,
	TREATMENT_ANSWER, /* on the line itself, once it is free */
	TREATMENT_VOICEMAIL,
	TREATMENT_FORWARD,
	TREATMENT_ANNOUNCEMENT,
	/* These can become of a call, but cannot be chosen by name. */
	TREATMENT_VOIP,
	TREATMENT_MISSED,
	TREATMENT_UNREACHABLE,
	TREATMENT_END,
};

/* Likewise stored. */
enum decider {
	DECIDER_NETWORK,
	DECIDER_PHONE,
	DECIDER_PAGE,
	DECIDER_RULE,
	DECIDER_DEFAULT,
	DECIDER_END,
};

struct choice {
	enum treatment treatment;
	char target[sizeof(struct number)]; /* the number to forward to, or an announcement's name */
};

const char *treatment_name(enum treatment treatment);
/* False for a name that is unknown, or cannot be chosen. */
bool treatment_by_name(enum treatment *treatment, const char *name);
const char *decider_name(enum decider decider);

/* Returns NULL, or why the user cannot have this done to a call on the line. `user` may be NULL. */
const char *choice_fault(const struct choice *choice, const struct icw_settings *settings, const struct user *user,
			 const struct number *line);
/* The number to which the choice sends a call, away from its line. False if there is none. */
bool choice_destination(const struct choice *choice, const struct icw_settings *settings, struct number *number);
