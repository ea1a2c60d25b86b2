check_PROGRAMS += \
	tests/mapping/mobile/map_test \
	tests/mapping/mobile/marks_test \
	tests/mapping/mobile/mobility_test

EXTRA_DIST += \
	tests/mapping/mobile/network.h \
	tests/vectors/map.tsv
