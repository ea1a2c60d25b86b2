check_PROGRAMS += \
	tests/mapping/inap/events_test \
	tests/mapping/inap/scf_test \
	tests/mapping/inap/scp_link_test

INAP_TEST_SWITCH = tests/mapping/inap/switch.c tests/mapping/inap/switch.h
tests_mapping_inap_events_test_SOURCES = tests/mapping/inap/events_test.c $(INAP_TEST_SWITCH)
tests_mapping_inap_scf_test_SOURCES = tests/mapping/inap/scf_test.c $(INAP_TEST_SWITCH)

EXTRA_DIST += tests/vectors/cap.tsv tests/vectors/inap.tsv
