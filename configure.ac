AC_INIT([spirits-gw], [0.1.0])
AC_CONFIG_AUX_DIR([build-aux])
AC_CONFIG_HEADERS([config.h])
AM_INIT_AUTOMAKE([foreign subdir-objects tar-ustar -Wall -Wno-portability])
AM_SILENT_RULES([yes])

AC_PROG_CC
AM_PROG_AR
AC_PROG_RANLIB
AC_SYS_LARGEFILE

dnl Collect everything that is missing, so that one run names it all.
missing=""
m4_ifndef([PKG_PROG_PKG_CONFIG], [m4_fatal([pkg-config is missing: apt-get install pkg-config])])
PKG_PROG_PKG_CONFIG
AS_IF([test -z "$PKG_CONFIG"], [missing="$missing pkg-config"])

dnl NEED_LIBRARY(pkg-config module, Debian package)
AC_DEFUN([NEED_LIBRARY], [
	AC_MSG_CHECKING([for $1])
	PKG_CHECK_EXISTS([$1], [modules="$modules $1"; found=yes], [missing="$missing $2"; found=no])
	AC_MSG_RESULT([$found])])
modules=""
NEED_LIBRARY([libosmocore], [libosmocore-dev])
NEED_LIBRARY([libosmovty], [libosmocore-dev])
NEED_LIBRARY([libosmogsm], [libosmocore-dev])
NEED_LIBRARY([libosmo-sigtran], [libosmo-sigtran-dev])
NEED_LIBRARY([libosmo-netif], [libosmo-netif-dev])
AC_CHECK_HEADER([netinet/sctp.h], [], [missing="$missing libsctp-dev"])
NEED_LIBRARY([talloc], [libtalloc-dev])
NEED_LIBRARY([sofia-sip-ua], [libsofia-sip-ua-dev])
NEED_LIBRARY([libxml-2.0], [libxml2-dev])
NEED_LIBRARY([libpcap], [libpcap-dev])
NEED_LIBRARY([zlib], [zlib1g-dev])
NEED_LIBRARY([openssl], [libssl-dev])
NEED_LIBRARY([sqlite3], [libsqlite3-dev])
NEED_LIBRARY([libmicrohttpd], [libmicrohttpd-dev])
NEED_LIBRARY([libxxhash], [libxxhash-dev])
NEED_LIBRARY([jansson], [libjansson-dev])
NEED_LIBRARY([libsystemd], [libsystemd-dev])

AC_PATH_PROG([ASN1C], [asn1c])
AS_IF([test -z "$ASN1C"], [missing="$missing asn1c"])
AS_IF([test -n "$missing"], [AC_MSG_ERROR([missing packages. On Debian 12: apt-get install$missing])])

PKG_CHECK_MODULES([DEPS], [$modules])
dnl The libraries' headers are not ours to warn about.
DEPS_CFLAGS=`echo " $DEPS_CFLAGS" | sed 's/ -I/ -isystem /g'`
PKG_CHECK_MODULES([CMOCKA], [cmocka], [], [AC_MSG_WARN([make check needs the package libcmocka-dev])])

AC_ARG_ENABLE([werror], [AS_HELP_STRING([--enable-werror], [treat compiler warnings as errors])])
WARN_CFLAGS="-Wall -Wextra -Wshadow -Wmissing-prototypes -Wstrict-prototypes"
AS_IF([test "$enable_werror" = yes], [WARN_CFLAGS="$WARN_CFLAGS -Werror"])
AC_SUBST([WARN_CFLAGS])

AC_ARG_ENABLE([sanitize], [AS_HELP_STRING([--enable-sanitize], [build with ASan and UBSan])])
AS_IF([test "$enable_sanitize" = yes],
	[SANITIZE_FLAGS="-fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer"
	 # asn1c's runtime shifts negative integers, and copies no bytes from a null pointer.
	 ASN1_SANITIZE_FLAGS="-fno-sanitize=shift,nonnull-attribute"])
AC_SUBST([ASN1_SANITIZE_FLAGS])
AC_SUBST([SANITIZE_FLAGS])

AC_CONFIG_FILES([Makefile])
AC_OUTPUT
