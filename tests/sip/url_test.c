/* SPDX-License-Identifier: GPL-3.0-or-later */
/* URIs from outside: where sofia's own functions will not do. */
#include "sip/stack/url.h"

#include "tests/sip/expect.h"

static bool equal(const char *a, const char *b)
{
	url_t *urls[] = { url_make(NULL, a), url_make(NULL, b) };
	bool result = url_equal(urls[0], urls[1]);

	assert_int_equal(result, url_equal(urls[1], urls[0]));
	free(urls[0]);
	free(urls[1]);
	return result;
}

TEST(uris_compare_as_in_rfc_3261)
{
	assert_true(equal("sip:a@h.example;transport=tcp;line=7", "sip:%61@H.example;Line=7;transport=TCP"));
	assert_true(equal("sip:a@h.example;ob", "sip:a@h.example;x=1?subject=y"));
	assert_false(equal("sip:a@h.example;line=7", "sip:a@h.example;line=70"));
	assert_false(equal("sip:a@h.example;transport=udp", "sip:a@h.example"));
	assert_false(equal("sip:a@h.example;maddr=192.0.2.1;ob", "sip:a@h.example;ob"));
	assert_false(equal("sip:a@h.example", "sip:A@h.example"));
	assert_false(equal("sip:a@h.example", "sip:a:secret@h.example"));
	assert_false(equal("sip:a@h.example", "sip:a@h.example:5060"));
}

TEST(no_parameter_is_found_beyond_the_end)
{
	char value[8];

	assert_false(url_param_copy(value, sizeof(value), "maddrx\0maddr=h", "maddr"));
	assert_false(url_param_copy(value, sizeof(value), "maddr=too-long", "maddr"));
	assert_true(url_param_copy(value, sizeof(value), ";lr;maddrx;MADDR=h;ob", "maddr"));
	assert_string_equal(value, "h");
}

static const char *answer_to(const char *from, const char *to, const char *more)
{
	struct text text = { 0 };

	text_printf(&text,
		    "SUBSCRIBE sip:" RIG_LINE "@example.net SIP/2.0\r\nVia: SIP/2.0/UDP 192.0.2.2;branch=z9hG4bK%u\r\n"
		    "From: %s;tag=1\r\nTo: %s\r\nCall-ID: c\r\nCSeq: 1 SUBSCRIBE\r\nEvent: presence\r\n"
		    "P-Asserted-Identity: <sip:alice@example.net>\r\n%s\r\n\r\n",
		    ++rig.serial, from, to, more);
	rig_input(text.data);
	text_free(&text);
	return rig_header(rig_take(), "Warning");
}

TEST(a_uri_that_would_break_our_notify_is_refused)
{
	const char *good = "sip:a@192.0.2.2", *contact = "Contact: <sip:a@192.0.2.2>";

	rig_start();
	assert_contains(answer_to("* ", good, contact), "From header is malformed");
	assert_contains(answer_to("sip:a>b@h", good, contact), "From header is malformed");
	assert_contains(answer_to(good, "sip:a@h>", contact), "To header is malformed");
	assert_contains(answer_to(good, good, "Contact: <sip:a b@192.0.2.2>"), "Contact must be");
	assert_contains(answer_to(good, good, "Record-Route: <sip:192.0.2.2;lr>, sip:a>b"), "Record-Route header");
	assert_silence();
	assert_string_equal(answer_to("<sip:John Doe@h>", good, contact), "");
	accept_notify("active");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(uris_compare_as_in_rfc_3261),
		cmocka_unit_test(no_parameter_is_found_beyond_the_end),
		RIG_TEST(a_uri_that_would_break_our_notify_is_refused),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
