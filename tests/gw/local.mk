check_PROGRAMS += tests/gw/text_file_test
check_PROGRAMS += tests/gw/directory_file_test tests/gw/store_test
