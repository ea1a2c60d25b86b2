check_PROGRAMS += tests/mapping/number_test
EXTRA_DIST += tests/mapping/event_log.h tests/mapping/rig.h
include tests/mapping/inap/local.mk
include tests/mapping/mobile/local.mk
include tests/mapping/win/local.mk
