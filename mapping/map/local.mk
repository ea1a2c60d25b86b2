libmapping_a_SOURCES += \
	mapping/map/address.c mapping/map/address.h
