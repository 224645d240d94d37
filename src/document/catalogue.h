/* The lessons, plots and templates that are compiled into the programs, from data/. */
#pragma once

#include "base/value.h"

/* The lessons in teaching order: an array of objects with "id", "chapter", "title" and "summary",
 * untranslated. */
SxValue *sx_catalogue_lessons(void);

/* The text of a file such as "lessons/ring.sepx", or NULL. It lasts as long as the program. */
const char *sx_catalogue_text(const char *path);

/* The sorted names of the files in a folder such as "templates". */
GStrv sx_catalogue_list(const char *folder);
