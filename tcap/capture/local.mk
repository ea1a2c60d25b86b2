libtcap_a_SOURCES += \
	tcap/capture/capture.h \
	tcap/capture/writer.h
