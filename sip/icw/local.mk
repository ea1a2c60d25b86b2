libsip_a_SOURCES += \
	sip/icw/call/call.c sip/icw/call/call.h \
	sip/icw/call/leg.c sip/icw/call/leg.h \
	sip/icw/call/media.c sip/icw/call/media.h \
	sip/icw/call/recent.c sip/icw/call/recent.h \
	sip/icw/choice.c sip/icw/choice.h \
	sip/icw/icw.h \
	sip/icw/internal.h \
	sip/icw/line/line.c sip/icw/line/line.h \
	sip/icw/line/log.c \
	sip/icw/line/preferences.c \
	sip/icw/line/priming.c \
	sip/icw/registrar/binding.c sip/icw/registrar/binding.h \
	sip/icw/registrar/register.c \
	sip/icw/service.c \
	sip/icw/settings.h
