libtcap_a_SOURCES += \
	tcap/sccp/address.h \
	tcap/sccp/encode.h \
	tcap/sccp/unitdata.h
