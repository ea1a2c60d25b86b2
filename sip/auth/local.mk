libsip_a_SOURCES += \
	sip/auth/audit.c sip/auth/audit.h \
	sip/auth/auth.c sip/auth/auth.h \
	sip/auth/claim.c sip/auth/claim.h \
	sip/auth/digest.c sip/auth/digest.h \
	sip/auth/grants.c sip/auth/grants.h \
	sip/auth/journal.c sip/auth/journal.h \
	sip/auth/lockout.c sip/auth/lockout.h \
	sip/auth/nonce.c sip/auth/nonce.h \
	sip/auth/settings.c sip/auth/settings.h \
	sip/auth/user.c sip/auth/user.h
