/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Dialogues of all four protocols through the mapping, as a monitor sees them. It must send nothing. */
#include "tests/fuzz/mapping_rig.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	return fuzz_mapping(ROLE_MONITOR, data, size);
}
