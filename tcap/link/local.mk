libtcap_a_SOURCES += \
	tcap/link/association.c tcap/link/association.h \
	tcap/link/ipa.c tcap/link/ipa.h \
	tcap/link/link.c tcap/link/link.h \
	tcap/link/m3ua.c tcap/link/m3ua.h \
	tcap/link/manager.c \
	tcap/link/mtp.c tcap/link/mtp.h \
	tcap/link/unlabelled.c
