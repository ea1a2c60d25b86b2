libmapping_a_SOURCES += \
	mapping/map/address.c mapping/map/address.h \
	mapping/map/build.c mapping/map/build.h \
	mapping/map/codes.h \
	mapping/map/events.c \
	mapping/map/location.c mapping/map/location.h \
	mapping/map/map.h \
	mapping/map/marks.c mapping/map/marks.h \
	mapping/map/ordered.c mapping/map/ordered.h \
	mapping/map/parties.c mapping/map/parties.h \
	mapping/map/protocol.c \
	mapping/map/receive.c
