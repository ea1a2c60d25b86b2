libsip_a_SOURCES += \
	sip/crypto/certificate.c sip/crypto/certificate.h \
	sip/crypto/smime.c sip/crypto/smime.h \
	sip/crypto/tls.c sip/crypto/tls.h \
	sip/crypto/tls_hook.c sip/crypto/tls_hook.h
