check_PROGRAMS += tests/sip/auth_test
check_PROGRAMS += tests/sip/user_test
