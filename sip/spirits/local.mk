libsip_a_SOURCES += \
	sip/spirits/body.h
