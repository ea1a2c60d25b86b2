check_PROGRAMS += tests/mapping/number_test
include tests/mapping/mobile/local.mk
