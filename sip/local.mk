libsip_a_SOURCES += \
	sip/config.c \
	sip/config.h \
	sip/log.h \
	sip/notifier.h \
	sip/service.h \
	sip/store.h

include sip/auth/local.mk
include sip/crypto/local.mk
include sip/spirits/local.mk
include sip/stack/local.mk
include sip/subscription/local.mk
include sip/util/local.mk
