/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Ending a live run by a signal, with its summary. */
#include <signal.h>

#include "gw/tool/sim/run/run.h"

static volatile sig_atomic_t asked;

static void on_signal(__attribute__((unused)) int number)
{
	asked = true;
}

void stop_catch_signals(void)
{
	const struct sigaction action = { .sa_handler = on_signal, .sa_flags = SA_RESETHAND };

	sigaction(SIGINT, &action, NULL);
	sigaction(SIGTERM, &action, NULL);
}

bool stop_is_asked(void)
{
	return asked;
}
