libgw_a_SOURCES += \
	gw/metrics/exposition.c gw/metrics/exposition.h \
	gw/metrics/health.c \
	gw/metrics/histogram.c gw/metrics/histogram.h \
	gw/metrics/metrics.c \
	gw/metrics/pages.h
