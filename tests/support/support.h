/* What most tests need. A helper that cannot do its job fails the test. */
#pragma once

#include "base/json.h"
#include "model/model.h"

#define sx_assert_near(actual, expected, tolerance) \
    sx_test_check_near((actual), (expected), (tolerance), #actual, __FILE__, __LINE__)

void sx_test_check_near(double actual, double expected, double tolerance, const char *text,
                        const char *file, int line);

/* g_test_init() and sx_init(). */
void sx_test_init(int *argc, char ***argv);

/* JSON in which ` stands for ", to spare the backslashes. */
SxValue *sx_test_json(const char *text);

/* The system of an .ode text, with its own parameter values and seed 1. */
SxSystem *sx_test_system(const char *text);
