/* SPDX-License-Identifier: GPL-3.0-or-later */
/* SUBSCRIBE and REGISTER: sofia's parser, authentication, the packages' bodies, the store's records and NOTIFY.
 * An input is up to four datagrams from a trusted peer, with the byte 0x1e between them. Each `@` after "tag=" stands
 * for the tag of our last answer. The last datagram is also the body with which NOTIFYs are answered. */
#include "sip/service.h"
#include "tests/fuzz/fuzz.h"
#include "tests/sip/rig.h"

#define SEPARATOR 0x1e
#define DATAGRAMS_MOST 4
#define TAG_MARK "tag=@"

static char our_tag[32];

static void deliver(const char *data, size_t len)
{
	const char *mark = memmem(data, len, TAG_MARK, strlen(TAG_MARK));
	struct text datagram = { 0 };
	size_t before = mark ? (size_t)(mark - data) + strlen(TAG_MARK) : len;

	text_add_bytes(&datagram, data, before - !!mark);
	text_add(&datagram, mark ? our_tag : "");
	text_add_bytes(&datagram, data + before, len - before);
	sip_stack_input(notifier_stack(rig.notifier), &rig.peer, datagram.data, datagram.len);
	text_free(&datagram);
	rig_run();
}

/* Text from outside must not add a line, or end the headers early. */
static void check_framing(const char *message)
{
	const char *end = strstr(message, "\r\n\r\n");
	const char *length = end;

	OSMO_ASSERT(end);
	while (length > message && length[-1] != '\n')
		length--;
	OSMO_ASSERT(osmo_str_startswith(length, "Content-Length: "));
}

static void answer_all(const char *body)
{
	const char *message;

	for (int i = 0; i < 32 && (message = rig_take()); i++) {
		const char *tag = strstr(rig_header(message, "To"), "tag=");

		check_framing(message);
		if (!osmo_str_startswith(message, "SIP/"))
			rig_answer(message, 200, NULL, body);
		else if (tag)
			OSMO_STRLCPY_ARRAY(our_tag, tag + strlen("tag="));
	}
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	const char *next = (const char *)data, *end = next + size;
	struct text last = { 0 };

	rig_init();
	rig.has_store = rig.config.can_hold = true;
	rig.config.sip.t1_ms = 1;
	rig_start();
	our_tag[0] = '\0';
	for (int i = 0; i < DATAGRAMS_MOST && next < end; i++) {
		const char *stop = memchr(next, SEPARATOR, end - next) ?: end;

		text_truncate(&last, 0);
		text_add_bytes(&last, next, stop - next);
		deliver(next, stop - next);
		answer_all(NULL);
		next = stop + (stop < end);
	}
	rig_crash();
	rig_start();
	rig_event(EVENT_TAA, RIG_LINE, 1);
	rig_event(EVENT_TB, RIG_LINE, 2);
	rig_event(EVENT_REG, RIG_LINE, 0);
	answer_all(text_string(&last));
	rig_advance(80 * SIP_MSEC);
	text_free(&last);
	rig_stop();
	return 0;
}
