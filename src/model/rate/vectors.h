/* The two loops that a network spends its time in. They use the widest vector instructions that the
 * processor has, and give the same bits with any of them. */
#pragma once

#include <stddef.h>

double sx_vector_dot(const double *a, const double *b, size_t count);

/* sum += factor · x */
void sx_vector_add(double *restrict sum, double factor, const double *restrict x, size_t count);
