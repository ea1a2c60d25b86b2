libsip_a_SOURCES += \
	sip/auth/audit.h \
	sip/auth/auth.h \
	sip/auth/digest.h \
	sip/auth/grants.c sip/auth/grants.h \
	sip/auth/index.c sip/auth/index.h \
	sip/auth/settings.c sip/auth/settings.h \
	sip/auth/user.c sip/auth/user.h
