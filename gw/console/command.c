/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "gw/console/command.h"

#include <stdarg.h>
#include <stdlib.h>

#include <osmocom/core/talloc.h>

#include "gw/vty.h"

void console_print(struct vty *vty, const char *format, ...)
{
	va_list args;
	char *text;

	va_start(args, format);
	text = talloc_vasprintf(vty, format, args);
	va_end(args);
	for (char *c = text; *c; c++) {
		if ((unsigned char)*c < ' ' || (unsigned char)*c > '~')
			*c = '?';
	}
	vty_out(vty, "%s%s", text, VTY_NEWLINE);
	talloc_free(text);
}

const char *console_number(const struct console_call *call, int count, struct number *number)
{
	const char *cause = number_parse(number, talloc_steal(call, argv_concat(call->argv, count, 0)));

	if (!cause)
		number_normalise(number, number, &call->gateway->boot_config->signalling.numbering);
	return cause;
}

size_t console_page(const struct console_call *call, int index)
{
	return call->argc > index ? strtoul(call->argv[index], NULL, 10) : 1;
}

void console_print_total(const struct console_call *call, size_t total, size_t page, const char *noun)
{
	size_t pages = OSMO_MAX((total + CONSOLE_PAGE - 1) / CONSOLE_PAGE, 1);

	if (pages == 1 && page == 1)
		console_print(call->vty, "%zu %s%s", total, noun, total == 1 ? "" : "s");
	else
		console_print(call->vty, "%zu %s%s, page %zu of %zu%s", total, noun, total == 1 ? "" : "s", page, pages,
			      page < pages ? "; add `page N` for another" : "");
}
