/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The XML that presence takes from outside. An input is a filter and a published PIDF, with the byte 0x1e between them.
 * Each package is watched under the filter while the line changes, and every body that we send must be well-formed. */
#include "sip/service.h"
#include "sip/util/xml.h"
#include "tests/fuzz/fuzz.h"
#include "tests/sip/rig.h"

#define SEPARATOR 0x1e
#define INTERVAL (5 * SIP_SECOND)

static void answer_all(void)
{
	const char *message;

	while ((message = rig_take())) {
		const char *body = strstr(message, "\r\n\r\n") + 4;
		char why[XML_WHY_SIZE];
		xmlDoc *doc = xml_read(body, strlen(body), NULL, why);

		OSMO_ASSERT(doc || !body[0]);
		xmlFreeDoc(doc);
		if (!osmo_str_startswith(message, "SIP/"))
			rig_answer(message, 200, NULL, NULL);
	}
}

static void request(const char *method, const char *headers, const char *body, size_t len)
{
	unsigned int serial = ++rig.serial;
	struct text text = { 0 };

	text_printf(&text,
		    "%s sip:" RIG_LINE "@example.net SIP/2.0\r\nVia: SIP/2.0/UDP 192.0.2.2;branch=z9hG4bK%u\r\n"
		    "From: <sip:alice@example.net>;tag=1\r\nTo: <sip:" RIG_LINE "@example.net>\r\nCall-ID: %u\r\n"
		    "CSeq: 1 %s\r\nContact: <sip:alice@192.0.2.2>\r\nP-Asserted-Identity: <sip:alice@example.net>\r\n"
		    "%sContent-Length: %zu\r\n\r\n",
		    method, serial, serial, method, headers, len);
	text_add_bytes(&text, body, len);
	sip_stack_input(notifier_stack(rig.notifier), &rig.peer, text.data, text.len);
	text_free(&text);
	rig_run();
	answer_all();
}

#define FILTERED "\r\nContent-Type: application/simple-filter+xml\r\n"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	static const char *const watchers[] = { "Event: presence.winfo" FILTERED, "Event: dialog" FILTERED,
						"Event: presence\r\nAccept: application/pidf-diff+xml" FILTERED };
	static const enum event_type events[] = { EVENT_TA, EVENT_TD, EVENT_REG };
	const char *filter = (const char *)data, *end = filter + size;
	const char *stop = memchr(filter, SEPARATOR, size) ?: end;
	const char *pidf = stop + (stop < end);

	rig_init();
	rig_start();
	for (size_t i = 0; i < ARRAY_SIZE(watchers); i++)
		request("SUBSCRIBE", watchers[i], filter, stop - filter);
	/* It expires among the events. */
	request("PUBLISH", "Event: presence\r\nExpires: 12\r\nContent-Type: application/pidf+xml\r\n", pidf,
		end - pidf);
	for (size_t i = 0; i < ARRAY_SIZE(events); i++) {
		rig_event(events[i], RIG_LINE, 0);
		answer_all();
		rig_jump(INTERVAL);
		answer_all();
	}
	rig_stop();
	return 0;
}
