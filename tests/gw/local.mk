check_PROGRAMS += tests/gw/text_file_test
