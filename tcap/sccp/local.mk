libtcap_a_SOURCES += \
	tcap/sccp/unitdata.h
