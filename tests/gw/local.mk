check_PROGRAMS += tests/gw/chore_test tests/gw/text_file_test
check_PROGRAMS += tests/gw/directory_file_test tests/gw/store_test tests/gw/wait_test
check_PROGRAMS += tests/gw/latency_test
tests_gw_latency_test_SOURCES = tests/gw/latency_test.c gw/tool/sim/latency.c
