libsip_a_SOURCES += \
	sip/spirits/body.h \
	sip/spirits/body_read.c \
	sip/spirits/body_write.c \
	sip/spirits/decision.c \
	sip/spirits/decision.h \
	sip/spirits/feed.c \
	sip/spirits/feed.h \
	sip/spirits/packages.c \
	sip/spirits/packages.h \
	sip/spirits/service.c \
	sip/spirits/service.h

dist_pkgdata_DATA = sip/spirits/spirits-gw-ext-1.xsd
