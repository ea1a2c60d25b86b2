spirits_SOURCES += \
	gw/tool/sim/call.c gw/tool/sim/call.h \
	gw/tool/sim/command.c \
	gw/tool/sim/hlr.c gw/tool/sim/hlr.h \
	gw/tool/sim/latency.c gw/tool/sim/latency.h \
	gw/tool/sim/player/inap.c \
	gw/tool/sim/player/map.c \
	gw/tool/sim/player/player.h \
	gw/tool/sim/player/win.c \
	gw/tool/sim/report.c gw/tool/sim/report.h \
	gw/tool/sim/run/live.c \
	gw/tool/sim/run/record.c \
	gw/tool/sim/run/run.h \
	gw/tool/sim/run/scp.c \
	gw/tool/sim/run/stop.c \
	gw/tool/sim/scene.c gw/tool/sim/scene.h \
	gw/tool/sim/script/plot.c gw/tool/sim/script/plot.h \
	gw/tool/sim/script/script.c gw/tool/sim/script/script.h \
	gw/tool/sim/script/selection.c gw/tool/sim/script/selection.h \
	gw/tool/sim/sim.c gw/tool/sim/sim.h
