libtcap_a_SOURCES += \
	tcap/link/association.c tcap/link/association.h \
	tcap/link/link.c tcap/link/link.h \
	tcap/link/manager.c \
	tcap/link/mtp.c tcap/link/mtp.h
