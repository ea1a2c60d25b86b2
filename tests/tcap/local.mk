check_PROGRAMS += \
	tests/tcap/dialogue_test \
	tests/tcap/message_test
check_PROGRAMS += tests/tcap/capture_dump
check_PROGRAMS += tests/tcap/capture_test
check_PROGRAMS += tests/tcap/sccp_test
