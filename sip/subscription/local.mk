libsip_a_SOURCES += \
	sip/subscription/admission.c \
	sip/subscription/arming.c \
	sip/subscription/dialog_text.c \
	sip/subscription/expiry.c \
	sip/subscription/internal.h \
	sip/subscription/notify.c \
	sip/subscription/package.h \
	sip/subscription/record.c \
	sip/subscription/subscribe.c \
	sip/subscription/subscription.c \
	sip/subscription/subscription.h \
	sip/subscription/table.c \
	sip/subscription/table.h \
	sip/subscription/watch.c \
	sip/subscription/watch.h
