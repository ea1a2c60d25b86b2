libgw_a_SOURCES += \
	gw/source/source.c gw/source/source.h
