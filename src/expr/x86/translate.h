#pragma once

#include "expr/native.h"

/* The code of a function of that form, by the System V calling convention; or NULL. */
GByteArray *sx_x86_translate(const SxTape *tape, const SxInstruction *program, SxNativeForm form);
