/* What most tests need. A helper that cannot do its job fails the test. */
#pragma once

#include "base/json.h"
#include "document/document.h"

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

/* Runs a study, given by its name or as JSON. */
SxResult *sx_test_study(const SxValue *document, const char *spec);

/* One value of a result; a negative row counts from the end. */
double sx_test_cell(const SxResult *result, const char *column, ptrdiff_t row);

/* Applies a patch given as JSON. */
void sx_test_patch(SxValue **document, const char *patch);

/* A lesson, with a preset applied unless that is NULL. */
SxValue *sx_test_lesson(const char *id, const char *preset);

/* The document of an .ode text, or of JSON with ` for ". */
SxValue *sx_test_document(const char *text);

/* The numbers behind a panel, as the command `data` prints them. */
SxResult *sx_test_panel(const SxValue *document, const char *id);
