libtcap_a_SOURCES += \
	tcap/sccp/address.c tcap/sccp/address.h \
	tcap/sccp/decode.c tcap/sccp/decode.h \
	tcap/sccp/encode.c tcap/sccp/encode.h \
	tcap/sccp/protocol.h \
	tcap/sccp/segments.c tcap/sccp/segments.h \
	tcap/sccp/unitdata.c tcap/sccp/unitdata.h
