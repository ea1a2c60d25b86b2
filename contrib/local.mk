EXTRA_DIST += \
	contrib/lint
