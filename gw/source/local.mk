libgw_a_SOURCES += \
	gw/source/capture.c \
	gw/source/interface.c \
	gw/source/reader.c gw/source/reader.h \
	gw/source/sigtran.c \
	gw/source/source.c gw/source/source.h
