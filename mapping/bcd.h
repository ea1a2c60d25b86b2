/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Digits packed two to an octet, low nibble first. The protocols differ only in what the codes above 9 stand for. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#define BCD_FILLER 0xf /* also ST */

/* An alphabet has a character for each code but the filler, written as in struct number. */
#define BCD_ISUP "0123456789A*#DE"
#define BCD_TBCD "0123456789*#CDE" /* TS 24.008 and TS 29.002 */
#define BCD_ANSI41 "0123456789ABC*#"

/* Passes over fillers. `text` has room for `nibbles` and a NUL. Returns its length. */
size_t bcd_decode(char *text, const uint8_t *octets, size_t nibbles, const char *alphabet);

/* A character outside the alphabet becomes a filler, and `pad` follows an odd number. Returns the octets written. */
size_t bcd_encode(uint8_t *octets, const char *text, const char *alphabet, uint8_t pad);
