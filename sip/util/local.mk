libsip_a_SOURCES += \
	sip/util/lookup.c \
	sip/util/lookup.h \
	sip/util/memory.h \
	sip/util/mime.c \
	sip/util/mime.h \
	sip/util/pack.c \
	sip/util/pack.h \
	sip/util/pool.c \
	sip/util/pool.h \
	sip/util/random.c \
	sip/util/random.h \
	sip/util/text.c \
	sip/util/text.h \
	sip/util/timer.c \
	sip/util/timer.h \
	sip/util/xml.c \
	sip/util/xml.h
