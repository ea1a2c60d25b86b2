check_PROGRAMS += tests/mapping/number_test
