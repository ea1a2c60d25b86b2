libsip_a_SOURCES += \
	sip/log.h

include sip/auth/local.mk
