libsip_a_SOURCES += \
	sip/subscription/package.h \
	sip/subscription/subscription.h
