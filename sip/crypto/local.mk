libsip_a_SOURCES += \
	sip/crypto/certificate.c sip/crypto/certificate.h
