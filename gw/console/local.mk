libgw_a_SOURCES += \
	gw/console/console.c gw/console/console.h
