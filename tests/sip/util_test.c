/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "sip/util/lookup.h"
#include "sip/util/pack.h"
#include "sip/util/timer.h"
#include "sip/util/xml.h"
#include "tests/unit.h"

#define COUNT 500

static unsigned int next_random(void)
{
	static uint64_t seed = 3910;

	seed = seed * 6364136223846793005U + 1;
	return seed >> 40;
}

TEST(deadlines_come_in_order_however_they_are_moved)
{
	struct deadline deadlines[COUNT] = { 0 }, *next;
	struct deadlines queue = { 0 };
	int64_t due[COUNT] = { 0 }, last = 0;

	for (int i = 0; i < 20 * COUNT; i++) {
		size_t which = next_random() % COUNT;

		due[which] = next_random() % 4 ? 1 + next_random() % 1000 : 0;
		if (due[which])
			deadline_set(&queue, &deadlines[which], due[which]);
		else
			deadline_clear(&queue, &deadlines[which]);
	}
	assert_null(deadlines_pop(&queue, 0));
	while ((next = deadlines_pop(&queue, 1000))) {
		assert_in_range(due[next - deadlines], OSMO_MAX(last, 1), 1000);
		last = due[next - deadlines];
		due[next - deadlines] = 0;
	}
	for (int i = 0; i < COUNT; i++)
		assert_int_equal(due[i], 0);
	deadlines_free(&queue);
}

TEST(a_lookup_keeps_its_entries_as_it_grows)
{
	struct lookup_entry entries[COUNT];
	struct lookup lookup = { 0 };

	for (size_t i = 0; i < COUNT; i++)
		lookup_add(&lookup, &entries[i], i / 2 * 64);
	for (size_t i = 0; i < COUNT; i += 2)
		lookup_del(&lookup, &entries[i]);
	for (size_t i = 1; i < COUNT; i += 2) {
		assert_ptr_equal(lookup_first(&lookup, i / 2 * 64), &entries[i]);
		assert_null(lookup_next(&entries[i]));
	}
	lookup_free(&lookup);
}

static struct {
	struct lookup lookup;
	struct lookup_entry entries[8 * COUNT];
	unsigned int visits[8 * COUNT];
	size_t added;
} walked;

static void add_more(void)
{
	for (size_t i = 0; i < COUNT && walked.added < 8 * (size_t)COUNT; i++)
		lookup_add(&walked.lookup, &walked.entries[walked.added++], next_random());
}

static void count_visit(struct lookup_entry *entry, void *priv)
{
	((unsigned int *)priv)[entry - walked.entries]++;
}

TEST(a_paced_walk_visits_each_entry_once_though_the_table_grows)
{
	add_more();
	lookup_walk_paced(&walked.lookup, count_visit, walked.visits, add_more);
	assert_int_equal(walked.added, 8 * COUNT);
	for (size_t i = 0; i < walked.added; i++)
		assert_in_range(walked.visits[i], i < COUNT, 1);
	lookup_free(&walked.lookup);
}

TEST(records_keep_their_released_form)
{
	struct text record = { 0 };
	struct unpack reader;

	pack_number(&record, 300);
	pack_string(&record, "ab");
	pack_number(&record, UINT64_MAX);
	assert_memory_equal(record.data,
			    "\xac\x02\x02"
			    "ab\0\xff",
			    7);
	reader = (struct unpack){ .next = record.data, .left = record.len };
	assert_int_equal(unpack_number(&reader), 300);
	assert_string_equal(unpack_string(&reader), "ab");
	assert_int_equal(unpack_number(&reader), UINT64_MAX);
	assert_false(reader.damaged);
	assert_string_equal(unpack_string(&reader), "");
	assert_true(reader.damaged);
	text_free(&record);
}

TEST(outside_text_stays_text)
{
	struct text text = { 0 };

	text_add_xml(&text, "<a b=\"&\">\x01");
	text_add_quoted(&text, "\"\\\r\nX: \xff");
	assert_string_equal(text.data, "&lt;a b=&quot;&amp;&quot;&gt; \"\\\"\\\\??X: ?\"");
	text_free(&text);
}

static const char *fault_of(const char *xml)
{
	static char why[XML_WHY_SIZE];

	xmlFreeDoc(xml_read(xml, strlen(xml), NULL, why));
	return why;
}

TEST(faulty_xml_is_refused_for_its_first_fault)
{
	struct text xml = { 0 };

	assert_string_equal(fault_of("<a>\n<b>&nbsp;\n</c>\n"), "XML line 2: Entity 'nbsp' not defined");
	text_add(&xml, "<a");
	for (int i = 0; i < 257; i++)
		text_printf(&xml, " a%d=''", i);
	text_add(&xml, "/>");
	assert_string_equal(fault_of(xml.data), "an element has more than 256 attributes");
	assert_string_equal(fault_of("<a xml:id='1'><unbound:b xml:id='1'/></a>"), "");
	text_free(&xml);
}

TEST(each_part_of_iso_8859_is_its_own_charset)
{
	char why[XML_WHY_SIZE], text[8];
	xmlDoc *doc = xml_read("<a>\xa4</a>", 8, "\"iso-8859-15\"", why);

	assert_non_null(doc);
	assert_string_equal(xml_text(text, sizeof(text), xmlDocGetRootElement(doc)), "\u20ac");
	xmlFreeDoc(doc);
}

TEST(text_is_made_legal_for_xml)
{
	char text[] = "Zo\u00eb \U0001f600\x01 \xc0\xaf \xed\xa0\x80 \xef\xbf\xbf \xa4\xa4 \xc3";

	xml_make_legal(text);
	assert_string_equal(text, "Zo\u00eb \U0001f600? ?? ??? ??? ?? ?");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(deadlines_come_in_order_however_they_are_moved),
		cmocka_unit_test(a_lookup_keeps_its_entries_as_it_grows),
		cmocka_unit_test(a_paced_walk_visits_each_entry_once_though_the_table_grows),
		cmocka_unit_test(records_keep_their_released_form),
		cmocka_unit_test(outside_text_stays_text),
		cmocka_unit_test(faulty_xml_is_refused_for_its_first_fault),
		cmocka_unit_test(each_part_of_iso_8859_is_its_own_charset),
		cmocka_unit_test(text_is_made_legal_for_xml),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
