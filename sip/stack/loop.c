/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "sip/stack/loop.h"

#include <sys/epoll.h>
#include <unistd.h>

#include <osmocom/core/select.h>
#include <osmocom/core/talloc.h>
#include <osmocom/core/timer.h>
#include <osmocom/core/utils.h>

#include <sofia-sip/su_log.h>

#include "sip/log.h"

/* Sofia rounds its delays down to a millisecond. Waking early would spin. */
#define TIMER_SLACK_US 1500

struct sip_loop {
	su_root_t *root;
	struct osmo_fd epoll;
	struct osmo_timer_list wake;
	void (*before)(void *priv);
	void *priv;
};

/* Outsiders can make sofia complain at will, and it quotes them. */
static void log_quietly(void *stream, const char *format, va_list args)
{
	char line[256];

	(void)stream;
	if (!log_check_level(DSIP, LOGL_DEBUG))
		return;
	vsnprintf(line, sizeof(line), format, args);
	LOGP(DSIP, LOGL_DEBUG, "sofia: %s\n", osmo_escape_str(line, -1));
}

static int step(struct osmo_fd *fd, unsigned int what)
{
	struct sip_loop *loop = fd->data;

	(void)what;
	if (loop->before)
		loop->before(loop->priv);
	su_root_step(loop->root, 0);
	return 0;
}

/* Ending the wait is enough: sip_loop_prepare() comes next. */
static void wake(void *data)
{
	(void)data;
}

static int loop_destroy(struct sip_loop *loop)
{
	osmo_timer_del(&loop->wake);
	if (osmo_fd_is_registered(&loop->epoll))
		osmo_fd_unregister(&loop->epoll);
	if (loop->root)
		su_root_destroy(loop->root);
	su_deinit();
	return 0;
}

/* Sofia has no accessor for its epoll descriptor. It is the first that the root opens, so it takes the lowest free
 * number. Returns that number, or -1 if something else took it. */
static int create_root(struct sip_loop *loop)
{
	struct epoll_event event;
	int fd = epoll_create1(0);

	if (fd < 0)
		return -1;
	close(fd);
	su_port_prefer(su_epoll_port_create, su_epoll_clone_start);
	loop->root = su_root_create(NULL);
	return loop->root && epoll_wait(fd, &event, 1, 0) >= 0 ? fd : -1;
}

struct sip_loop *sip_loop_create(void *ctx)
{
	struct sip_loop *loop = talloc_zero(ctx, struct sip_loop);

	if (!loop)
		return NULL;
	su_init();
	su_log_redirect(NULL, log_quietly, NULL);
	talloc_set_destructor(loop, loop_destroy);
	osmo_timer_setup(&loop->wake, wake, loop);
	osmo_fd_setup(&loop->epoll, create_root(loop), OSMO_FD_READ, step, loop, 0);
	if (loop->epoll.fd < 0 || osmo_fd_register(&loop->epoll) < 0)
		TALLOC_FREE(loop);
	return loop;
}

su_root_t *sip_loop_root(const struct sip_loop *loop)
{
	return loop->root;
}

void sip_loop_before_step(struct sip_loop *loop, void (*before)(void *priv), void *priv)
{
	loop->before = before;
	loop->priv = priv;
}

void sip_loop_prepare(struct sip_loop *loop)
{
	su_duration_t delay_ms = SU_WAIT_FOREVER;
	int64_t delay;

	/* su_timer_next_expires() would be the natural call, but it crashes. */
	su_timer_expire(su_task_timers(su_root_task(loop->root)), &delay_ms, su_now());
	su_timer_expire(su_task_deferrable(su_root_task(loop->root)), &delay_ms, su_now());
	if (delay_ms == SU_WAIT_FOREVER) {
		osmo_timer_del(&loop->wake);
		return;
	}
	delay = delay_ms * INT64_C(1000) + TIMER_SLACK_US;
	osmo_timer_schedule(&loop->wake, (int)(delay / 1000000), (int)(delay % 1000000));
}
