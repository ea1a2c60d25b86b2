EXTRA_DIST += \
	contrib/lint
EXTRA_DIST += contrib/fuzz
