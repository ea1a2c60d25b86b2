libmapping_a_SOURCES += \
	mapping/map/address.c mapping/map/address.h \
	mapping/map/build.c mapping/map/build.h \
	mapping/map/codes.h \
	mapping/map/location.c mapping/map/location.h
