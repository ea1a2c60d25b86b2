/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "gw/vty.h"

#include <osmocom/core/utils.h>

struct cmd_node *vty_node_of(int node)
{
	return vector_lookup(cmdvec, node);
}

vty_command_fn *vty_replace_command(int node, const char *words, vty_command_fn *replacement)
{
	vector elements = vty_node_of(node)->cmd_vector;

	for (unsigned int i = 0; i < vector_active(elements); i++) {
		struct cmd_element *element = vector_slot(elements, i);

		if (element && osmo_str_startswith(element->string, words)) {
			vty_command_fn *before = element->func;

			element->func = replacement;
			return before;
		}
	}
	return NULL;
}
