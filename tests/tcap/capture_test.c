/* SPDX-License-Identifier: GPL-3.0-or-later */
/* What test_capture_reader.py cannot see from outside: the clock, memory, forced variants and pasted messages. */
#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <talloc.h>

#include "tcap/capture/capture.h"
#include "tcap/capture/writer.h"
#include "tcap/sccp/address.h"
#include "tcap/table.h"
#include "tests/unit.h"

#define UDT "098003070b04430200f104430100f1056203480101"
#define M3UA "010001010000003002100025000000010000000203020000" UDT "000000"

static struct {
	int64_t now;
	int messages;
	int problems;
	struct sccp_unitdata last;
} seen;

static void on_unitdata(__attribute__((unused)) void *priv, const struct sccp_unitdata *unitdata)
{
	seen.messages++;
	seen.last = *unitdata;
}

static void on_problem(__attribute__((unused)) void *priv, __attribute__((unused)) const struct ss7_stamp *stamp,
		       __attribute__((unused)) const char *cause)
{
	seen.problems++;
}

static void on_clock(__attribute__((unused)) void *priv, const struct ss7_stamp *stamp)
{
	seen.now = stamp->now;
}

static struct capture *reader(struct capture_config config)
{
	memset(&seen, 0, sizeof(seen));
	config.unitdata = on_unitdata;
	config.problem = on_problem;
	config.clock = on_clock;
	return capture_alloc(NULL, &config);
}

/* How many seconds the clock moves for a frame of this time, which carries nothing of ours. */
static int64_t tick(struct capture *capture, time_t seconds)
{
	static const uint8_t arp[14] = { [12] = 0x08, 0x06 };
	int64_t before = seen.now;

	capture_frame(capture, &(struct capture_frame){ 1, 0, { seconds, 0 }, arp, sizeof(arp), sizeof(arp) });
	return (seen.now - before) / SECOND;
}

TEST(clock_never_goes_back_and_runs_on_after_a_step)
{
	struct capture *capture = reader((struct capture_config){ 0 });

	tick(capture, 1000);
	assert_int_equal(tick(capture, 1003), 3);
	assert_int_equal(tick(capture, 1002), 0);
	assert_int_equal(tick(capture, 1004), 1);
	assert_int_equal(tick(capture, 100), 0);
	assert_int_equal(tick(capture, 105), 5);
	assert_int_equal(tick(capture, -1), 0);
	talloc_free(capture);
}

TEST(probes_whose_clocks_differ_do_not_hurry_it)
{
	struct capture *capture = reader((struct capture_config){ 0 });
	int64_t passed = 0;

	tick(capture, 5000);
	for (int i = 1; i <= 100; i++)
		passed += tick(capture, 1000 + i) + tick(capture, 5000 + i);
	assert_int_equal(passed, 100);
	talloc_free(capture);
}

static void paste(struct capture *capture, enum capture_layer layer, const char *hex)
{
	uint8_t octets[100];

	capture_message(capture, layer, octets, osmo_hexparse(hex, octets, sizeof(octets)));
}

TEST(forced_variant_is_obeyed)
{
	struct capture *capture = reader((struct capture_config){ .force_variant = true, .variant = SS7_JAPAN });

	paste(capture, CAPTURE_MTP3, "830200010000" UDT);
	assert_int_equal(seen.last.variant, SS7_JAPAN);
	paste(capture, CAPTURE_MTP3, "8302400000" UDT);
	assert_int_equal(seen.messages, 1);
	assert_int_equal(seen.problems, 1);
	talloc_free(capture);
}

TEST(layer_of_a_pasted_message_is_found)
{
	static const struct {
		const char *hex;
		int layer;
	} cases[] = {
		{ UDT, CAPTURE_SCCP },
		{ "0980030709", CAPTURE_SCCP },
		{ "8302400000" UDT, CAPTURE_MTP3 },
		{ "8302000001000000" UDT, CAPTURE_MTP3 },
		{ "85861a8302400000" UDT, CAPTURE_MTP2 },
		{ "0015fd" UDT, CAPTURE_IPA },
		{ M3UA, CAPTURE_SIGTRAN },
		{ "0b590b59000000010000000000030040000000010001000000000003" M3UA, CAPTURE_SCTP },
		{ "6203480101", -1 },
		{ "", -1 },
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		uint8_t octets[100];
		enum capture_layer layer;
		bool found = capture_guess_layer(octets, osmo_hexparse(cases[i].hex, octets, sizeof(octets)), &layer);

		assert_int_equal(found ? (int)layer : -1, cases[i].layer);
	}
}

static size_t written(uint8_t *content, size_t size, const struct sccp_unitdata *unitdata, int count)
{
	struct capture_writer *writer = capture_writer_open(NULL, "written.pcap");
	FILE *file;

	while (count--)
		assert_int_equal(capture_writer_add(writer, unitdata), 0);
	assert_int_equal(capture_writer_close(writer), 0);
	file = fopen("written.pcap", "rb");
	assert_non_null(file);
	size = fread(content, 1, size, file);
	fclose(file);
	remove("written.pcap");
	return size;
}

TEST(what_is_written_is_read_and_leaves_no_memory_behind)
{
	static uint8_t content[1 << 16], data[600];
	struct sccp_unitdata unitdata = { .variant = SS7_ANSI, .opc = 0x010203, .dpc = 9, .data = data, .len = 40 };
	struct capture *capture = reader((struct capture_config){ 0 });
	size_t blocks = talloc_total_blocks(capture);

	unitdata.called = sccp_addr_gt(SS7_ANSI, "2025550100", 8);
	unitdata.calling = sccp_addr_ssn(unitdata.opc, 8);
	unitdata.stamp.time = (struct timespec){ 1700000000, 5000 };
	assert_int_equal(capture_feed(capture, content, written(content, sizeof(content), &unitdata, 100)), 0);
	assert_int_equal(seen.messages, 100);
	assert_int_equal(seen.last.calling.pc, unitdata.opc);
	assert_int_equal(seen.last.stamp.time.tv_nsec, 5000);
	assert_int_equal(capture_end_file(capture), CAPTURE_WHOLE);
	assert_int_equal(talloc_total_blocks(capture), blocks);

	unitdata.len = sizeof(data);
	capture_feed(capture, content, written(content, sizeof(content), &unitdata, 10));
	assert_int_equal(seen.messages, 110);
	assert_int_equal(seen.last.stamp.frame, 30);
	capture_end_file(capture);
	tick(capture, 1700000100);
	assert_int_equal(talloc_total_blocks(capture), blocks);
	assert_int_equal(seen.problems, 0);
	talloc_free(capture);
}

TEST(writer_reports_what_the_system_refuses)
{
	assert_null(capture_writer_open(NULL, "no-such-folder/x.pcap"));
	assert_int_equal(errno, ENOENT);
	assert_int_equal(capture_writer_close(capture_writer_open(NULL, "/dev/full")), -ENOSPC);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(clock_never_goes_back_and_runs_on_after_a_step),
		cmocka_unit_test(probes_whose_clocks_differ_do_not_hurry_it),
		cmocka_unit_test(forced_variant_is_obeyed),
		cmocka_unit_test(layer_of_a_pasted_message_is_found),
		cmocka_unit_test(what_is_written_is_read_and_leaves_no_memory_behind),
		cmocka_unit_test(writer_reports_what_the_system_refuses),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
