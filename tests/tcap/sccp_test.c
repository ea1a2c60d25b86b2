/* SPDX-License-Identifier: GPL-3.0-or-later */
#include <errno.h>
#include <string.h>
#include <talloc.h>

#include "tcap/sccp/address.h"
#include "tcap/sccp/encode.h"
#include "tcap/sccp/protocol.h"
#include "tcap/sccp/segments.h"
#include "tests/unit.h"

static struct sccp_addr decoded(enum ss7_variant variant, const char *hex)
{
	uint8_t octets[SCCP_ADDR_MAX];
	struct sccp_addr addr;

	assert_null(sccp_addr_decode(&addr, variant, octets, osmo_hexparse(hex, octets, sizeof(octets))));
	return addr;
}

static const char *encoded(enum ss7_variant variant, struct sccp_addr addr)
{
	uint8_t octets[SCCP_ADDR_MAX];
	int len = sccp_addr_encode(octets, variant, &addr);

	return len < 0 ? "invalid" : osmo_hexdump_nospc(octets, len);
}

TEST(each_title_format_is_read_and_written)
{
	static const struct {
		enum ss7_variant variant;
		const char *hex;
		const char *digits;
	} cases[] = {
		{ SS7_ITU, "0692842103", "123" },    { SS7_ITU, "0a92052143", "1234" },
		{ SS7_ITU, "0e9200112103", "123" },  { SS7_ITU, "129200120421cb", "12bc" },
		{ SS7_ANSI, "859200112103", "123" }, { SS7_ANSI, "8b920302010a2143", "1234" },
		{ SS7_ANSI, "129200120421", "12" }, /* international, so coded as ITU does */
		{ SS7_ITU, "129200100421", "12" },  /* encoding scheme unknown */
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		struct sccp_addr addr = decoded(cases[i].variant, cases[i].hex);

		assert_int_equal(addr.ssn, 146);
		assert_string_equal(addr.digits, cases[i].digits);
		assert_string_equal(encoded(cases[i].variant, addr), cases[i].hex);
	}
}

TEST(ansi_address_is_read_without_its_national_bit)
{
	assert_int_equal(decoded(SS7_ANSI, "4308030201").pc, 0x010203);
	assert_string_equal(encoded(SS7_ANSI, decoded(SS7_ANSI, "4308030201")), "c308030201");
}

TEST(address_that_does_not_fit_is_refused)
{
	assert_string_equal(encoded(SS7_ITU, sccp_addr_ssn(0x4000, 8)), "invalid");
	assert_string_equal(encoded(SS7_JAPAN, sccp_addr_ssn(0x4000, 8)), "43004008");
	assert_string_equal(encoded(SS7_ITU, sccp_addr_gt(SS7_ITU, "12x", 8)), "invalid");
	assert_string_equal(encoded(SS7_ANSI, sccp_addr_gt(SS7_ITU, "12", 8)), "invalid");
}

struct fixture {
	struct reassembly reassembly;
	size_t segments;
	size_t longest;
	size_t whole_len;
	int lost;
	const char *why;
};

static void on_lost(void *priv, __attribute__((unused)) const struct ss7_stamp *stamp, const char *why)
{
	struct fixture *fixture = priv;

	fixture->lost++;
	fixture->why = why;
}

static struct fixture *fixture_new(size_t max_len)
{
	struct fixture *fixture = talloc_zero(NULL, struct fixture);

	reassembly_init(&fixture->reassembly, fixture,
			&(struct reassembly_config){ max_len, on_lost, .priv = fixture });
	return fixture;
}

static int on_segment(void *priv, const uint8_t *message, size_t len)
{
	struct sccp_unitdata unitdata = { 0 };
	struct fixture *fixture = priv;
	struct sccp_parts parts;

	assert_null(sccp_split(&parts, message, len));
	assert_null(sccp_decode_any(&unitdata, &parts));
	fixture->segments++;
	fixture->longest = OSMO_MAX(fixture->longest, len);
	if (parts.segment.present && !sccp_segments_join(&fixture->reassembly, &unitdata, &parts.segment))
		return 0;
	for (size_t i = 0; i < unitdata.len; i++)
		assert_int_equal(unitdata.data[i], i % 251);
	assert_true(unitdata.return_on_error);
	assert_int_equal(unitdata.protocol_class, 0);
	fixture->whole_len = unitdata.len;
	return 0;
}

TEST(every_length_fits_mtp_and_comes_back_whole)
{
	static uint8_t data[SCCP_DATA_MAX];

	for (size_t i = 0; i < sizeof(data); i++)
		data[i] = i % 251;
	for (enum ss7_variant variant = SS7_ITU; variant <= SS7_ANSI; variant++) {
		struct sccp_unitdata unitdata = { .variant = variant, .return_on_error = true, .data = data };
		int rc = 0;

		unitdata.called = sccp_addr_gt(variant, "12025550100", 146);
		unitdata.calling = sccp_addr_ssn(5, 146);
		for (unitdata.len = 1; rc == 0; unitdata.len++) {
			struct fixture *fixture = fixture_new(SCCP_DATA_MAX);

			rc = sccp_encode(&unitdata, 7, on_segment, fixture);
			assert_int_equal(fixture->whole_len, rc ? 0 : unitdata.len);
			assert_in_range(fixture->segments, 0, SCCP_SEGMENTS_MAX);
			assert_in_range(fixture->longest, 0, 272 - (variant == SS7_ITU ? 4 : 7));
			talloc_free(fixture);
		}
		assert_int_equal(rc, -EMSGSIZE);
		assert_true(unitdata.len > 3600);
	}
}

/* A piece of text; "<" before it marks the first, and ">" after it the last. Returns the whole, or "". */
static const char *add(struct fixture *fixture, uint64_t key, uint32_t position, const char *text, int64_t now)
{
	struct reassembly_piece piece = { .key = key, .position = position, .span = 1, .len = strlen(text) };
	uint8_t *whole;

	piece.first = text[0] == '<';
	piece.last = text[piece.len - 1] == '>';
	piece.data = (const uint8_t *)text;
	whole = reassembly_add(&fixture->reassembly, &piece, &(struct ss7_stamp){ .now = now });
	return whole ? talloc_strndup(fixture, (char *)whole, piece.len) : "";
}

TEST(key_may_be_used_again_at_once)
{
	struct fixture *fixture = fixture_new(100);

	add(fixture, 1, 1, "<a", 0);
	assert_string_equal(add(fixture, 1, 2, "b>", 0), "<ab>");
	assert_string_equal(add(fixture, 1, 2, "b>", 0), "");
	assert_string_equal(add(fixture, 1, 1, "<c", 0), "");
	assert_string_equal(add(fixture, 1, 2, "b>", 0), "<cb>");
	assert_string_equal(add(fixture, 1, 1, "<c", 0), "");
	assert_string_equal(add(fixture, 1, 2, "d>", 0), "<cd>");
	/* A longer message, after a late copy of the first piece. */
	add(fixture, 1, 1, "<c", 0);
	add(fixture, 1, 0, "<e", 0);
	add(fixture, 1, 1, "f", 0);
	assert_string_equal(add(fixture, 1, 2, "g>", 0), "<efg>");
	reassembly_flush(&fixture->reassembly);
	assert_int_equal(fixture->lost, 0);
	assert_int_equal(fixture->reassembly.bytes, 0);
	talloc_free(fixture);
}

TEST(piece_waits_for_its_lifetime)
{
	struct fixture *fixture = fixture_new(100);

	add(fixture, 1, 1, "<a", 0);
	reassembly_expire(&fixture->reassembly, REASSEMBLY_LIFETIME - 1);
	assert_int_equal(fixture->lost, 0);
	reassembly_expire(&fixture->reassembly, REASSEMBLY_LIFETIME);
	assert_string_equal(fixture->why, "is incomplete");
	assert_string_equal(add(fixture, 1, 2, "b>", REASSEMBLY_LIFETIME), "");
	talloc_free(fixture);
}

TEST(limits_hold)
{
	struct fixture *fixture = fixture_new(3);
	static char large[60000];

	add(fixture, 1, 1, "<a", 0);
	assert_string_equal(add(fixture, 1, 2, "b>", 0), "");
	assert_string_equal(fixture->why, "is too long");
	for (uint32_t i = 0; i <= REASSEMBLY_PIECES_MAX; i++)
		add(fixture, 1, i, "x", 0);
	assert_string_equal(fixture->why, "has too many pieces");
	for (uint64_t key = 2; key <= REASSEMBLY_OPEN_MAX + 10; key++)
		add(fixture, key, 1, "<a", 0);
	assert_int_equal(fixture->reassembly.table.count, REASSEMBLY_OPEN_MAX);
	assert_int_equal(fixture->lost, 2 + 10);
	memset(large, 'x', sizeof(large) - 1);
	for (uint64_t key = 0; key < 1000; key++)
		add(fixture, key << 32, 1, large, 0);
	assert_in_range(fixture->reassembly.bytes, 0, REASSEMBLY_BYTES_MAX + 2 * sizeof(large));
	talloc_free(fixture);
}

TEST(fragments_may_overlap)
{
	struct reassembly_piece pieces[] = {
		{ .position = 4, .span = 4, .last = true, .data = (const uint8_t *)"efgh", .len = 4 },
		{ .position = 0, .span = 3, .first = true, .data = (const uint8_t *)"abc", .len = 3 },
		{ .position = 1, .span = 1, .data = (const uint8_t *)"b", .len = 1 },
		{ .position = 2, .span = 3, .data = (const uint8_t *)"cde", .len = 3 },
	};
	struct fixture *fixture = fixture_new(100);

	for (size_t i = 0; i < ARRAY_SIZE(pieces); i++)
		assert_int_equal(!!reassembly_add(&fixture->reassembly, &pieces[i], &(struct ss7_stamp){ 0 }), i == 3);
	assert_int_equal(pieces[3].len, 8);
	assert_memory_equal(pieces[3].data, "abcdefgh", 8);
	talloc_free(fixture);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(each_title_format_is_read_and_written),
		cmocka_unit_test(ansi_address_is_read_without_its_national_bit),
		cmocka_unit_test(address_that_does_not_fit_is_refused),
		cmocka_unit_test(every_length_fits_mtp_and_comes_back_whole),
		cmocka_unit_test(key_may_be_used_again_at_once),
		cmocka_unit_test(piece_waits_for_its_lifetime),
		cmocka_unit_test(limits_hold),
		cmocka_unit_test(fragments_may_overlap),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
