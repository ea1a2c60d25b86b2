check_PROGRAMS += \
	tests/mapping/inap/events_test \
	tests/mapping/inap/scf_test \
	tests/mapping/inap/scp_link_test

EXTRA_DIST += tests/mapping/inap/switch.h tests/vectors/cap.tsv tests/vectors/inap.tsv
