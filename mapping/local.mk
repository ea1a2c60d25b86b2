libmapping_a_SOURCES += \
	mapping/disposition.c mapping/disposition.h \
	mapping/event.c mapping/event.h \
	mapping/log.h \
	mapping/number.c mapping/number.h

include mapping/map/local.mk
include mapping/mobility/local.mk
