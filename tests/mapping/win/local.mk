check_PROGRAMS += \
	tests/mapping/win/call_test \
	tests/mapping/win/codec_test \
	tests/mapping/win/registration_test \
	tests/mapping/win/scf_test

EXTRA_DIST += tests/mapping/win/network.h
EXTRA_DIST += tests/vectors/win.tsv
