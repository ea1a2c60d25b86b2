/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Following dialogues, and taking part in them, on a fake clock. */
#include <talloc.h>

#include "tcap/dialogue.h"
#include "tests/unit.h"

#define SCP 100
#define STP 50

static struct world {
	struct tcap_stack *stack;
	int64_t now;
	void *link;
	unsigned int indications;
	uint64_t serial; /* of the last indication's dialogue */
	struct tcap_dialogue *dialogue;
	bool begun;
	bool repeat;
	unsigned int lost;
	unsigned int n_sent;
	struct tcap_msg sent;
	struct sccp_unitdata sent_unit;
} w;

static void on_indication(__attribute__((unused)) void *priv, const struct tcap_indication *ind)
{
	w.indications++;
	w.dialogue = ind->dialogue;
	w.serial = ind->dialogue->serial;
	w.begun = ind->dialogue->begun;
	w.repeat = ind->repeat;
}

static void on_closed(__attribute__((unused)) void *priv, struct tcap_dialogue *dialogue, enum tcap_close_cause cause)
{
	w.lost += dialogue->begun && cause == TCAP_CLOSED_LOST;
}

static void on_send(__attribute__((unused)) void *priv, const struct sccp_unitdata *unit)
{
	w.n_sent++;
	w.sent_unit = *unit;
	assert_null(tcap_msg_decode(&w.sent, (struct asn1_bytes){ unit->data, unit->len }));
}

static int set_up(__attribute__((unused)) void **state)
{
	w = (struct world){ 0 };
	w.stack = tcap_stack_create(NULL, &(struct tcap_hooks){ on_indication, on_closed, .send = on_send });
	return 0;
}

static int tear_down(__attribute__((unused)) void **state)
{
	return talloc_free(w.stack);
}

static struct sccp_unitdata by_label(uint32_t opc, uint32_t dpc)
{
	return (struct sccp_unitdata){ .has_label = true, .opc = opc, .dpc = dpc };
}

static struct sccp_unitdata by_title(const char *calling, const char *called)
{
	struct sccp_unitdata unit = by_label(STP, STP + 1);

	OSMO_STRLCPY_ARRAY(unit.calling.digits, calling);
	OSMO_STRLCPY_ARRAY(unit.called.digits, called);
	return unit;
}

/* Returns the serial of the dialogue that the message went to, or 0. */
static uint64_t feed(struct sccp_unitdata unit, enum tcap_msg_type type, uint32_t otid, uint32_t dtid)
{
	struct tcap_msg msg = { .type = type, .otid = { otid, 4 }, .dtid = { dtid, 4 } };
	struct asn1_bytes bytes;

	if (type == TCAP_BEGIN)
		msg.dialogue = (struct tcap_dialogue_portion){ .pdu = TCAP_AARQ, .context = TCAP_OID(4, 0, 1) };
	bytes = tcap_msg_encode(&msg);
	unit.stamp = (struct ss7_stamp){ .now = w.now, .time.tv_sec = w.now / SECOND };
	unit.link = w.link;
	unit.data = bytes.data;
	unit.len = bytes.len;
	w.serial = 0;
	tcap_stack_receive(w.stack, &unit);
	return w.serial;
}

static void answer_on_a_link(void)
{
	w.link = &w;
	tcap_stack_set_answering(w.stack, true);
}

TEST(two_switches_use_one_id)
{
	assert_int_equal(feed(by_label(1, SCP), TCAP_BEGIN, 7, 0), 1);
	assert_int_equal(feed(by_label(2, SCP), TCAP_BEGIN, 7, 0), 2);
	assert_int_equal(feed(by_label(SCP, 1), TCAP_CONTINUE, 8, 7), 1);
	assert_int_equal(feed(by_label(SCP, 2), TCAP_CONTINUE, 9, 7), 2);
	assert_int_equal(feed(by_label(1, SCP), TCAP_END, 0, 8), 1);
	assert_int_equal(feed(by_label(SCP, 2), TCAP_END, 0, 7), 2);
	assert_int_equal(tcap_stack_count(w.stack), 0);
}

TEST(another_switchs_report_is_not_taken_for_ours)
{
	feed(by_title("111", "900"), TCAP_BEGIN, 7, 0);
	feed(by_title("222", "900"), TCAP_CONTINUE, 7, 8);
	assert_false(w.begun);
	assert_int_equal(tcap_stack_count(w.stack), 1);
}

TEST(addresses_change_within_a_dialogue)
{
	assert_int_equal(feed(by_title("111", "900"), TCAP_BEGIN, 7, 0), 1);
	assert_int_equal(feed(by_title("901", "111"), TCAP_CONTINUE, 8, 7), 1);
	assert_int_equal(feed(by_title("112", "902"), TCAP_CONTINUE, 7, 8), 1);
	assert_int_equal(feed(by_title("112", "900"), TCAP_END, 0, 8), 1);
}

TEST(one_direction_is_enough)
{
	assert_int_equal(feed(by_label(1, SCP), TCAP_BEGIN, 7, 0), 1);
	assert_int_equal(feed(by_label(1, SCP), TCAP_CONTINUE, 7, 8), 1);
	assert_int_equal(feed(by_label(1, SCP), TCAP_END, 0, 8), 1);
}

TEST(a_copy_counts_once_within_two_seconds)
{
	assert_int_equal(feed(by_label(1, STP), TCAP_BEGIN, 7, 0), 1);
	assert_int_equal(feed(by_label(STP, SCP), TCAP_BEGIN, 7, 0), 0);
	w.now += 2 * SECOND;
	assert_int_equal(feed(by_label(1, STP), TCAP_BEGIN, 7, 0), 0);
	w.now += SECOND;
	assert_int_equal(feed(by_label(1, STP), TCAP_BEGIN, 7, 0), 2);
	assert_int_equal(w.lost, 1);
}

TEST(two_pairs_of_nodes_use_the_same_two_ids)
{
	feed(by_title("111", "900"), TCAP_BEGIN, 7, 0);
	feed(by_title("222", "901"), TCAP_BEGIN, 7, 0);
	assert_int_equal(feed(by_title("111", "900"), TCAP_CONTINUE, 7, 8), 1);
	assert_int_equal(feed(by_title("222", "901"), TCAP_CONTINUE, 7, 8), 2);
	assert_int_equal(feed(by_title("111", "900"), TCAP_END, 0, 8), 1);
	assert_int_equal(feed(by_title("222", "901"), TCAP_END, 0, 8), 2);
}

TEST(two_switches_get_the_same_bytes_in_answer)
{
	feed(by_label(1, SCP), TCAP_BEGIN, 7, 0);
	feed(by_label(2, SCP), TCAP_BEGIN, 7, 0);
	for (enum tcap_msg_type type = TCAP_CONTINUE; type <= TCAP_END; type++) {
		for (uint32_t pc = 1; pc <= 2; pc++) {
			assert_int_equal(feed(by_label(SCP, pc), type, 8, 7), pc);
			assert_int_equal(feed(by_label(SCP, pc), type, 8, 7), 0);
		}
	}
	assert_int_equal(tcap_stack_count(w.stack), 0);
}

TEST(only_its_own_sender_uses_an_id_again)
{
	struct sccp_unitdata ssf = by_title("111", "900"), vlr = ssf, to_ssf = by_title("900", "111");

	ssf.calling.has_ssn = vlr.calling.has_ssn = true;
	ssf.calling.ssn = 146;
	vlr.calling.ssn = 7;
	to_ssf.called = ssf.calling;
	assert_int_equal(feed(ssf, TCAP_BEGIN, 7, 0), 1);
	w.now += 3 * SECOND;
	assert_int_equal(feed(vlr, TCAP_BEGIN, 7, 0), 2);
	w.now += 3 * SECOND;
	assert_int_equal(feed(by_label(2, SCP), TCAP_BEGIN, 7, 0), 3);
	assert_int_equal(w.lost, 0);
	assert_int_equal(feed(to_ssf, TCAP_END, 0, 7), 1);
	assert_int_equal(feed(by_label(SCP, 2), TCAP_END, 0, 7), 3);
}

static struct sccp_unitdata on_hop(uint32_t opc, uint32_t dpc, struct sccp_unitdata unit)
{
	unit.opc = opc;
	unit.dpc = dpc;
	return unit;
}

TEST(an_stp_rewrites_the_titles_both_ways)
{
	assert_int_equal(feed(on_hop(1, STP, by_title("111", "900")), TCAP_BEGIN, 7, 0), 1);
	assert_int_equal(feed(on_hop(STP, SCP, by_title("44111", "901")), TCAP_BEGIN, 7, 0), 0);
	assert_int_equal(feed(on_hop(STP, SCP, by_title("44111", "901")), TCAP_BEGIN, 7, 0), 0);
	assert_int_equal(feed(on_hop(1, STP, by_title("111", "900")), TCAP_CONTINUE, 7, 8), 1);
	assert_int_equal(feed(on_hop(STP, SCP, by_title("44111", "901")), TCAP_CONTINUE, 7, 8), 0);
	feed(on_hop(SCP, STP, by_title("901", "44111")), TCAP_END, 0, 7);
	assert_int_equal(feed(on_hop(STP, 1, by_title("901", "111")), TCAP_END, 0, 7), 1);
}

TEST(labels_alone_lead_through_an_stp)
{
	for (uint32_t pc = 1; pc <= 2; pc++) {
		assert_int_equal(feed(by_label(pc, STP), TCAP_BEGIN, 7, 0), pc);
		assert_int_equal(feed(by_label(STP, SCP), TCAP_BEGIN, 7, 0), 0);
		assert_int_equal(feed(by_label(STP, SCP), TCAP_BEGIN, 7, 0), 0);
	}
	for (uint32_t pc = 1; pc <= 2; pc++) {
		feed(by_label(SCP, STP), TCAP_END, 0, 7);
		assert_int_equal(feed(by_label(STP, pc), TCAP_END, 0, 7), pc);
	}
}

TEST(a_call_outlasts_hours_of_silence)
{
	feed(by_label(1, SCP), TCAP_BEGIN, 6, 0);
	feed(by_label(1, SCP), TCAP_BEGIN, 7, 0);
	tcap_dialogue_set_lasting(w.dialogue, true);
	w.now += 10 * HOUR;
	assert_int_equal(feed(by_label(1, SCP), TCAP_CONTINUE, 7, 8), 2);
	assert_int_equal(w.lost, 1);
	tcap_stack_tick(w.stack, w.now + TCAP_LASTING_LIFETIME);
	assert_int_equal(w.lost, 2);
}

TEST(only_the_first_answer_confirms_the_context)
{
	answer_on_a_link();
	feed(by_title("111", "900"), TCAP_BEGIN, 7, 0);
	tcap_dialogue_send(w.dialogue, TCAP_CONTINUE, NULL, 0);
	assert_int_equal(w.sent.dialogue.pdu, TCAP_AARE);
	assert_int_equal(w.sent.dtid.value, 7);
	assert_string_equal(w.sent_unit.called.digits, "111");
	assert_int_equal(feed(by_title("111", "900"), TCAP_CONTINUE, 7, w.sent.otid.value), 1);
	tcap_dialogue_send(w.dialogue, TCAP_END, NULL, 0);
	assert_int_equal(w.sent.dialogue.pdu, TCAP_NO_DIALOGUE);
	assert_int_equal(tcap_stack_count(w.stack), 0);
}

TEST(an_unknown_transaction_is_aborted)
{
	answer_on_a_link();
	assert_int_equal(feed(by_label(1, SCP), TCAP_END, 0, 8), 0);
	assert_int_equal(w.n_sent, 0);
	assert_int_equal(feed(by_label(1, SCP), TCAP_CONTINUE, 7, 8), 0);
	assert_true(w.sent.p_abort);
	assert_int_equal(w.sent.abort_cause, TCAP_UNRECOGNIZED_TID);
	assert_int_equal(w.sent.dtid.value, 7);
}

TEST(a_begin_that_a_tap_saw_first_is_still_answered)
{
	tcap_stack_set_answering(w.stack, true);
	feed(by_label(1, SCP), TCAP_BEGIN, 7, 0);
	assert_false(w.dialogue->local);
	answer_on_a_link();
	assert_int_equal(feed(by_label(1, SCP), TCAP_BEGIN, 7, 0), 2);
	assert_true(w.repeat);
	tcap_dialogue_send(w.dialogue, TCAP_CONTINUE, NULL, 0);
	assert_int_equal(w.n_sent, 1);

	w.link = NULL;
	assert_int_equal(feed(by_label(1, SCP), TCAP_CONTINUE, 7, w.sent.otid.value), 0);
	w.link = &w;
	assert_int_equal(feed(by_label(1, SCP), TCAP_CONTINUE, 7, w.sent.otid.value), 2);
	assert_false(w.repeat);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
#define CASE(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)
		CASE(two_switches_use_one_id),
		CASE(another_switchs_report_is_not_taken_for_ours),
		CASE(addresses_change_within_a_dialogue),
		CASE(one_direction_is_enough),
		CASE(a_copy_counts_once_within_two_seconds),
		CASE(two_pairs_of_nodes_use_the_same_two_ids),
		CASE(two_switches_get_the_same_bytes_in_answer),
		CASE(only_its_own_sender_uses_an_id_again),
		CASE(an_stp_rewrites_the_titles_both_ways),
		CASE(labels_alone_lead_through_an_stp),
		CASE(a_call_outlasts_hours_of_silence),
		CASE(only_the_first_answer_confirms_the_context),
		CASE(an_unknown_transaction_is_aborted),
		CASE(a_begin_that_a_tap_saw_first_is_still_answered),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
