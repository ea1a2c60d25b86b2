/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Dialogues of all four protocols with the mapping in the scf role: arming, holding and instructing. */
#include "tests/fuzz/mapping_rig.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	return fuzz_mapping(ROLE_SCF, data, size);
}
