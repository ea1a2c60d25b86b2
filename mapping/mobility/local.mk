libmapping_a_SOURCES += \
	mapping/mobility/bulk.c \
	mapping/mobility/directory.c mapping/mobility/directory.h \
	mapping/mobility/mobile.c mapping/mobility/mobile.h \
	mapping/mobility/mobility.c mapping/mobility/mobility.h \
	mapping/mobility/register.c mapping/mobility/register.h
