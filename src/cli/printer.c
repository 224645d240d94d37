#include "cli/printer.h"

#include "base/crew.h"
#include "study/csv.h"

#include <errno.h>
#include <stdatomic.h>
#include <stdio.h>

enum {
    PAGE_NUMBERS = 4096,
    N_PAGES = 3,
};

typedef struct {
    size_t n_rows;
    double numbers[];
} Page;

struct SxPrinter {
    size_t width, rows_to_a_page;
    bool threaded;
    Page *page;          /* being filled */
    GAsyncQueue *vacant; /* the other pages, when they have been printed */
    SxCrew *crew;        /* from when a page is full until the next flush */
    GString *text;
    atomic_int failure; /* an errno */
};

SxPrinter *sx_printer_new(size_t width, SxWork work)
{
    SxPrinter *self = g_new0(SxPrinter, 1);

    self->width = width;
    self->rows_to_a_page = PAGE_NUMBERS / width + 1;
    self->threaded = (work.threads ? work.threads : g_get_num_processors()) > 1;
    self->vacant = g_async_queue_new_full(g_free);
    self->text = g_string_new(NULL);
    for (int i = 0; i < N_PAGES; i++) {
        Page *page = g_malloc(sizeof *page + self->rows_to_a_page * width * sizeof(double));

        page->n_rows = 0;
        g_async_queue_push(self->vacant, page);
    }
    self->page = g_async_queue_pop(self->vacant);
    return self;
}

void sx_printer_free(SxPrinter *self)
{
    sx_printer_flush(self);
    g_free(self->page);
    g_async_queue_unref(self->vacant);
    g_string_free(self->text, true);
    g_free(self);
}

static void print_page(SxPrinter *self, Page *page)
{
    GString *text = g_string_truncate(self->text, 0);

    for (size_t row = 0; row < page->n_rows; row++) {
        sx_csv_append_numbers(text, page->numbers + row * self->width, self->width);
        sx_csv_end_row(text);
    }
    page->n_rows = 0;
    if (!self->failure && (fwrite(text->str, 1, text->len, stdout) < text->len || fflush(stdout)))
        self->failure = errno;
}

static void print_and_return(void *page, void *data)
{
    SxPrinter *self = data;

    print_page(self, page);
    g_async_queue_push(self->vacant, page);
}

static void turn_page(SxPrinter *self)
{
    if (!self->threaded) {
        print_page(self, self->page);
        return;
    }
    if (!self->crew)
        self->crew = sx_crew_new("sx-printer", 1, SX_PRIORITY_FRAME, print_and_return, self);
    sx_crew_push(self->crew, self->page);
    self->page = g_async_queue_pop(self->vacant);
}

double *sx_printer_add_row(SxPrinter *self)
{
    if (self->page->n_rows == self->rows_to_a_page) {
        turn_page(self);
        if (self->failure)
            return NULL;
    }
    return self->page->numbers + self->page->n_rows++ * self->width;
}

void sx_printer_flush(SxPrinter *self)
{
    g_clear_pointer(&self->crew, sx_crew_free);
    print_page(self, self->page);
    if (self->failure)
        errno = self->failure;
}
