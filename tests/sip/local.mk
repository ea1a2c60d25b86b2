check_PROGRAMS += tests/sip/auth_test
check_PROGRAMS += tests/sip/hosts_test
check_PROGRAMS += tests/sip/user_test

SIP_RIG = tests/sip/expect.h tests/sip/rig.c tests/sip/rig.h
check_PROGRAMS += tests/sip/client_test tests/sip/record_test tests/sip/subscription_test tests/sip/util_test
tests_sip_client_test_SOURCES = tests/sip/client_test.c $(SIP_RIG)
tests_sip_record_test_SOURCES = tests/sip/record_test.c $(SIP_RIG)
tests_sip_subscription_test_SOURCES = tests/sip/subscription_test.c $(SIP_RIG)

check_PROGRAMS += tests/sip/presence_test
tests_sip_presence_test_SOURCES = tests/sip/presence_test.c $(SIP_RIG)

check_PROGRAMS += tests/sip/icw_test
tests_sip_icw_test_SOURCES = tests/sip/icw_test.c $(SIP_RIG)

check_PROGRAMS += tests/sip/url_test
tests_sip_url_test_SOURCES = tests/sip/url_test.c $(SIP_RIG)
check_PROGRAMS += tests/sip/tls_hook_test
