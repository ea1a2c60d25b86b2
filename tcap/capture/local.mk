libtcap_a_SOURCES += \
	tcap/capture/capture.c tcap/capture/capture.h \
	tcap/capture/file.c tcap/capture/file.h \
	tcap/capture/layer/ip.c \
	tcap/capture/layer/link_type.c \
	tcap/capture/layer/mtp.c \
	tcap/capture/layer/packet.c tcap/capture/layer/packet.h \
	tcap/capture/layer/sctp.c \
	tcap/capture/layer/sigtran.c \
	tcap/capture/layer/sua.c \
	tcap/capture/layer/tcp.c \
	tcap/capture/pcap.c \
	tcap/capture/pcapng.c \
	tcap/capture/writer.c tcap/capture/writer.h
