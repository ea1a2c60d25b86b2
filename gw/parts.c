/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The parts of the daemon, in the order in which they start: each stands on those before it. */
#include "gw/console/console.h"
#include "gw/gateway.h"
#include "gw/http/http.h"
#include "gw/part/hlr.h"
#include "gw/part/mobiles.h"
#include "gw/part/notifier.h"
#include "gw/part/scp_link.h"
#include "gw/part/signalling.h"
#include "gw/part/watchdog.h"
#include "gw/source/source.h"
#include "gw/store/part.h"
#include "gw/web/web.h"

const struct gateway_part *const gateway_parts[] = {
	&store_part,	  /* the state file */
	&signalling_part, /* the mapper and its clock */
	&mobiles_part,	  /* what the store and the directory know of mobiles */
	&notifier_part,	  /* SIP */
	&sources_part,	  /* captures, links and taps */
	&scp_link_part,	  /* SCPs that keep their calls */
	&hlr_part,	  /* marks in the HLR */
	&console_part,	  /* the VTY */
	&web_part,	  /* who has logged in to the page */
	&http_part,	  /* health, metrics and pages */
	&watchdog_part,	  /* signs of life for systemd */
	NULL,
};
