/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Private to the link's codec. */
#pragma once

enum scp_opcode {
	SCP_OP_ACTIVITY_TEST = 55,
	SCP_OP_HANDLING_INFORMATION_REQUEST = 113,
	SCP_OP_HANDLING_INFORMATION_RESULT = 114,
	SCP_OP_CONFIRMED_NOTIFICATION_PROVIDED = 117,
	/* Q.1228 gives these two no code. */
	SCP_OP_SCF_BIND = 200,
	SCP_OP_SCF_UNBIND = 201,
};

#define SCP_ERROR_SCF_TASK_REFUSED 22
