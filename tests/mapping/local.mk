check_PROGRAMS += tests/mapping/number_test
include tests/mapping/inap/local.mk
include tests/mapping/mobile/local.mk
include tests/mapping/win/local.mk
