/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The `spirits` block of the configuration, as typed values.
 *
 * A reload, or a setting typed on the console, builds a new configuration, which takes the old one's place only if it
 * is good. A user or a list that is typed there changes in place, since there can be very many. Each is one talloc
 * tree. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include <osmocom/core/linuxlist.h>

#include "gw/config/http.h"
#include "gw/config/icw.h"
#include "gw/config/mobiles.h"
#include "gw/config/presence.h"
#include "gw/config/security.h"
#include "gw/config/signalling.h"
#include "gw/config/sip.h"

struct config_origin;

struct config {
	char *file;
	struct config_origin *origin; /* which line said what; private to core/ */
	bool only_checking;	      /* for --check, which has time to read large files */
	/* The numbering plan in force: its own at start-up, and from then on still that one. */
	const struct numbering *plan;

	/* One member for each section. */
	struct config_signalling signalling;

	const char *state_file;
	struct config_mobiles mobiles;
	struct config_hlr hlr;

	struct sip_config sip;
	struct config_sip_written sip_written;

	struct config_security security;
	struct auth_settings *auth; /* the users, and what `security` comes to */

	struct config_http http;
	struct presence_settings presence;

	struct icw_settings icw;
	bool icw_web_page;
	struct config_scp_link scp_link;
};

enum config_purpose {
	CONFIG_START,  /* also applies the libraries' blocks: `line vty`, `log` and `cs7`. Starts no ASP. */
	CONFIG_CHECK,  /* opens no socket and creates no file */
	CONFIG_RELOAD, /* reads the libraries' blocks for their syntax alone */
};

/* Sets up the VTY and its grammar. Once in a process, after logging. */
void config_grammar_init(void *ctx);

/* On failure returns NULL, and in `*error`, which belongs to `ctx`, "FILE:LINE: text: cause". */
struct config *config_load(void *ctx, const char *file, enum config_purpose purpose, char **error);
/* The same for the file that `running` came from, as a chore. This error is fit for the log. */
struct config *config_reload(void *ctx, const struct config *running, char **error);

/* As talloc_free(), but beside the loop. */
void config_free(struct config *config);

/* The `spirits` block as text that loads to the same state. */
char *config_text(void *ctx, const struct config *config);

/* The lines that differ between the two and that only a restart applies, by name; NULL if there are none. */
char *config_restart_needed(void *ctx, const struct config *running, const struct config *fresh);

/* Whom the console's commands edit. */
struct config_owner {
	struct config *(*running)(void *priv);
	/* Takes `fresh` over, unless it is the running one, edited. `only_user` names the one user whose block has
	 * changed, or is NULL. */
	void (*apply)(void *priv, struct config *fresh, const char *only_user);
	void *priv;
};

void config_set_owner(const struct config_owner *owner);
