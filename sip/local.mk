libsip_a_SOURCES += \
	sip/config.c \
	sip/config.h \
	sip/core.h \
	sip/dispatch.c \
	sip/events.c \
	sip/inspect.c \
	sip/log.h \
	sip/notifier.c \
	sip/notifier.h \
	sip/registry.c \
	sip/service.h \
	sip/store.h

include sip/auth/local.mk
include sip/crypto/local.mk
include sip/icw/local.mk
include sip/presence/local.mk
include sip/spirits/local.mk
include sip/stack/local.mk
include sip/subscription/local.mk
include sip/util/local.mk
