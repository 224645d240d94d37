/* From a text to its lines: continuations, comments, included files and arrays.
 *
 * Arrays are expanded as text, as XPPAUT does it: `x[1..3]'=-x[j+1]` is three lines, in which each
 * pair of square brackets has become a number. */
#include "model/ode/program.h"
#include "model/ode/span.h"

#define MAX_INCLUDE_DEPTH 8

/* Text that owns its places. There is always one more place than there are bytes. */
typedef struct {
    GString *text;
    GArray *places;
} Buffer;

typedef struct {
    SxOdeProgram *program;
    const char *next; /* the rest of the text */
    unsigned line;
    const SxPlace *included_at; /* the place of everything in an included file; else NULL */
    unsigned depth;
    GError **error;
} Reader;

typedef struct {
    long first, last;
} Range;

static SxOdeProgress read_all(Reader *reader);

static Buffer *buffer_new(void)
{
    Buffer *buffer = g_new(Buffer, 1);

    *buffer = (Buffer){g_string_new(NULL), g_array_new(FALSE, TRUE, sizeof(SxPlace))};
    g_array_set_size(buffer->places, 1);
    return buffer;
}

static void buffer_free(Buffer *buffer)
{
    g_string_free(buffer->text, TRUE);
    g_array_unref(buffer->places);
    g_free(buffer);
}

G_DEFINE_AUTOPTR_CLEANUP_FUNC(Buffer, buffer_free)

static SxSpan buffer_span(const Buffer *buffer)
{
    return (SxSpan){buffer->text->str, (SxPlace *)buffer->places->data, buffer->text->len};
}

static void buffer_cut(Buffer *buffer, size_t length)
{
    g_string_truncate(buffer->text, length);
    g_array_set_size(buffer->places, (guint)length + 1);
}

static void buffer_append(Buffer *buffer, SxSpan span)
{
    g_array_set_size(buffer->places, (guint)buffer->text->len);
    g_array_append_vals(buffer->places, span.places, (guint)span.length + 1);
    g_string_append_len(buffer->text, span.text, (gssize)span.length);
}

/* Joining lines. */

static bool append_physical_line(Reader *reader, Buffer *buffer)
{
    size_t length = strcspn(reader->next, "\r\n"), start = buffer->text->len;
    SxPlace place = {++reader->line, 1};

    if (start + length > SX_ODE_MAX_LINE)
        return sx_fail_at(reader->error, reader->included_at ? *reader->included_at : place,
                          _("this line is longer than the limit of %d MiB"), SX_ODE_MAX_LINE >> 20);

    g_array_set_size(buffer->places, (guint)start);
    place = sx_syntax_append_plain(buffer->text, buffer->places, reader->next, length, place);
    g_array_append_val(buffer->places, place);
    for (size_t i = start; reader->included_at && i < buffer->places->len; i++)
        g_array_index(buffer->places, SxPlace, i) = *reader->included_at;

    reader->next += length;
    reader->next += g_str_has_prefix(reader->next, "\r\n") ? 2 : *reader->next != '\0';
    return true;
}

static bool is_comment(SxSpan line)
{
    return line.length == 0 || strchr("#\"%", line.text[0]);
}

static char next_character(const Reader *reader)
{
    return reader->next[strspn(reader->next, " \t")];
}

/* Reads a line with its continuations: what follows a backslash, and rows in braces. */
static bool read_line(Reader *reader, Buffer *buffer)
{
    bool comment = false;

    buffer_cut(buffer, 0);
    do {
        size_t start = buffer->text->len;

        if (!append_physical_line(reader, buffer))
            return false;

        SxSpan added = sx_span_from(buffer_span(buffer), start), trimmed = sx_span_trim(added);
        size_t end = sx_span_find(added, "\\#");
        comment = comment || (start == 0 && is_comment(trimmed));
        if (comment && sx_span_at(trimmed, trimmed.length - 1) != '\\')
            break;
        if (!comment && sx_span_at(added, end) != '\\' && next_character(reader) != '{')
            break;

        if (!comment)
            buffer_cut(buffer, start + end);
        else if (!strchr("#%\r\n", next_character(reader)))
            sx_ode_warn(reader->program, trimmed.places[trimmed.length - 1],
                        _("this backslash makes the next line part of the comment"));
    } while (*reader->next);
    return true;
}

/* Arrays. */

static bool read_whole(SxSpan *span, long *number)
{
    size_t length = sx_span_at(*span, 0) == '-';
    size_t first_digit = length;

    for (*number = 0; g_ascii_isdigit(sx_span_at(*span, length)) && length < 9; length++)
        *number = *number * 10 + (span->text[length] - '0');
    *number = first_digit ? -*number : *number;
    *span = sx_span_trim(sx_span_from(*span, length));
    return length > first_digit;
}

/* Reads "FIRST..LAST", in which XPPAUT takes any number of dots. */
static bool read_range(SxSpan inside, Range *range)
{
    inside = sx_span_trim(inside);
    if (!read_whole(&inside, &range->first) || !sx_span_has_prefix(inside, ".."))
        return false;
    while (sx_span_at(inside, 0) == '.')
        inside = sx_span_from(inside, 1);
    inside = sx_span_trim(inside);
    return read_whole(&inside, &range->last) && inside.length == 0;
}

static long range_size(Range range)
{
    return labs(range.last - range.first) + 1;
}

static long range_item(Range range, long k)
{
    k = MIN(k, range_size(range) - 1);
    return range.first + (range.last < range.first ? -k : k);
}

/* Reads sums and products of whole numbers and j, which is NULL outside an array. */
static bool read_subscript(SxSpan inside, const long *j, long *value)
{
    double sum = 0, product = 1;

    for (inside = sx_span_trim(inside);; inside = sx_span_trim(sx_span_from(inside, 1))) {
        long factor = j ? *j : 0;

        if (j && sx_span_has_prefix(inside, "j"))
            inside = sx_span_trim(sx_span_from(inside, 1));
        else if (!read_whole(&inside, &factor))
            return false;
        product *= (double)factor;

        char next = sx_span_at(inside, 0);
        if (next == '*')
            continue;
        sum += product;
        product = next == '-' ? -1 : 1;
        if (next != '+' && next != '-')
            break;
    }
    if (inside.length > 0 || !(fabs(sum) < 1e9))
        return false;
    *value = (long)sum;
    return true;
}

/* Splits off the text before the next square brackets, and what they hold. */
static bool take_brackets(SxSpan *rest, SxSpan *before, SxSpan *inside)
{
    size_t open = sx_span_find(*rest, "[");
    size_t close = open + sx_span_find(sx_span_from(*rest, open), "]");

    if (close == rest->length)
        return false;
    *before = sx_span_slice(*rest, 0, open);
    *inside = sx_span_slice(*rest, open + 1, close);
    *rest = sx_span_from(*rest, close + 1);
    return true;
}

/* Counts the ranges in a line, and finds the longest. */
static size_t find_ranges(SxSpan line, Range *longest)
{
    size_t count = 0;
    Range range;

    for (SxSpan before, inside; take_brackets(&line, &before, &inside);)
        if (read_range(inside, &range) &&
            (count++ == 0 || range_size(range) > range_size(*longest)))
            *longest = range;
    return count;
}

static void append_number(Buffer *buffer, long number, SxPlace place)
{
    g_array_set_size(buffer->places, (guint)buffer->text->len);
    g_string_append_printf(buffer->text, "%ld", number);
    while (buffer->places->len <= buffer->text->len)
        g_array_append_val(buffer->places, place);
}

/* Writes copy number k of a line. `array` is NULL for a line that stands alone. */
static bool expand(Reader *reader, SxSpan code, const Range *array, long k, Buffer *expanded)
{
    long j = array ? range_item(*array, k) : 0, value;
    Range range;

    buffer_cut(expanded, 0);
    for (SxSpan before, inside; take_brackets(&code, &before, &inside);) {
        /* A word in brackets is a unit or part of a heading, as in "aux Ca[uM]=c". */
        char first = g_ascii_tolower(sx_span_at(inside, 0));
        if (g_ascii_isalpha(first) && first != 'j') {
            buffer_append(expanded,
                          (SxSpan){before.text, before.places, before.length + inside.length + 2});
            continue;
        }

        if (read_range(inside, &range))
            value = range_item(range, k);
        else if (!read_subscript(inside, array ? &j : NULL, &value))
            return sx_fail_at(reader->error, inside.places[0],
                              array ? _("a subscript is a whole number, j, or a form such as j+1")
                                    : _("outside an array such as x[1..9], square brackets can "
                                        "hold only a whole number of up to nine digits"));
        buffer_append(expanded, before);
        append_number(expanded, value, before.places[before.length]);
    }
    if (sx_span_find(code, "[") < code.length)
        return sx_fail_at(reader->error, code.places[sx_span_find(code, "[")],
                          _("this “[” is never closed"));
    buffer_append(expanded, code);
    return true;
}

/* Whether a line has an integral, int{...} or int[...]{...}, in which # starts no comment. */
static bool has_integral(SxSpan code)
{
    for (size_t i = 0; i < code.length; i++) {
        SxSpan rest = sx_span_from(code, i);

        if (i > 0 && g_ascii_isalnum(code.text[i - 1]))
            continue;
        if (sx_span_has_prefix(rest, "int{") && sx_span_find(code, "=") < i)
            return true;
        if (sx_span_has_prefix(rest, "int["))
            return sx_span_at(rest, sx_span_find(rest, "]") + 1) == '{';
    }
    return false;
}

static SxSpan code_of(SxSpan line)
{
    return sx_span_take(&line, "#");
}

static SxOdeProgress pass_on(Reader *reader, SxSpan text, const Range *array, long k,
                             Buffer *expanded)
{
    SxOdeProgram *program = reader->program;
    SxSpan code = sx_span_take(&text, "#");

    if (has_integral(code)) {
        sx_ode_refuse(reader->error, code.places[0], _("Volterra integrals (int{…})"));
        return SX_ODE_FAILED;
    }

    /* Prose that XPPAUT passes over may hold any brackets. */
    if (!array && sx_span_find(code, "=") == code.length && !sx_span_has_prefix(code, "only") &&
        !sx_span_has_prefix(code, "ma") && !sx_span_has_prefix(code, "ta"))
        return sx_ode_parse_line(program, &(SxOdeLine){code, text}, reader->error);

    if (!expand(reader, code, array, k, expanded))
        return SX_ODE_FAILED;
    SxOdeLine line = {buffer_span(expanded), k == 0 ? text : sx_span_from(text, text.length),
                      array && find_ranges(code, &(Range){0}),
                      array && k > 0 && k < range_size(*array) - 1};
    return sx_ode_parse_line(program, &line, reader->error);
}

/* Passes on some lines, once for each j of `array`. */
static SxOdeProgress repeat(Reader *reader, Buffer *const *lines, size_t count, const Range *array,
                            SxPlace place)
{
    g_autoptr(Buffer) expanded = buffer_new();
    SxOdeProgress progress = SX_ODE_GO_ON;
    long size = array ? range_size(*array) : 1;

    if (size > SX_ODE_MAX_ARRAY) {
        sx_fail_at(reader->error, place, _("this array is longer than the limit of %d"),
                   SX_ODE_MAX_ARRAY);
        return SX_ODE_FAILED;
    }
    for (size_t i = 0; i < count; i++)
        reader->program->n_bytes += (size_t)size * (code_of(buffer_span(lines[i])).length + 1);
    if (reader->program->n_bytes > SX_ODE_MAX_EXPANDED) {
        sx_fail_at(reader->error, place, _("the model expands past the limit of %d MiB"),
                   SX_ODE_MAX_EXPANDED >> 20);
        return SX_ODE_FAILED;
    }

    for (long k = 0; k < size && progress == SX_ODE_GO_ON; k++) {
        for (size_t i = 0; i < count && progress == SX_ODE_GO_ON; i++) {
            progress = pass_on(reader, buffer_span(lines[i]), array, k, expanded);
            if (k == 0) {
                SxSpan whole = buffer_span(lines[i]), code = code_of(whole);
                buffer_cut(lines[i], (size_t)(code.text - whole.text) + code.length);
            }
        }
    }
    return progress;
}

/* Reads the lines from "%[FIRST..LAST]" to "%". */
static SxOdeProgress read_block(Reader *reader, Range array, SxPlace place)
{
    g_autoptr(GPtrArray) lines = g_ptr_array_new_with_free_func((GDestroyNotify)buffer_free);
    g_autoptr(Buffer) buffer = buffer_new();

    while (*reader->next && lines->len < SX_ODE_MAX_DECLARATIONS) {
        if (!read_line(reader, buffer))
            return SX_ODE_FAILED;

        SxSpan line = sx_span_trim(buffer_span(buffer));
        if (sx_span_at(line, 0) == '%')
            return repeat(reader, (Buffer **)lines->pdata, lines->len, &array, place);
        if (!is_comment(line)) {
            g_ptr_array_add(lines, buffer_new());
            buffer_append(lines->pdata[lines->len - 1], line);
        }
    }
    sx_fail_at(reader->error, place, _("this block is never closed; end it with a line “%%”"));
    return SX_ODE_FAILED;
}

static SxOdeProgress include(Reader *reader, SxSpan name, SxPlace place)
{
    Reader inner = {reader->program, .included_at = &place, reader->depth + 1, reader->error};

    inner.next = sx_ode_load_file(reader->program, name, reader->error);
    if (!inner.next)
        return SX_ODE_FAILED;

    reader->program->n_bytes += strlen(inner.next);
    if (inner.depth > MAX_INCLUDE_DEPTH || reader->program->n_bytes > SX_ODE_MAX_EXPANDED) {
        sx_fail_at(reader->error, place,
                   _("included files exceed the limit of %d levels or %d MiB; does one include "
                     "itself?"),
                   MAX_INCLUDE_DEPTH, SX_ODE_MAX_EXPANDED >> 20);
        return SX_ODE_FAILED;
    }
    return read_all(&inner) == SX_ODE_FAILED ? SX_ODE_FAILED : SX_ODE_GO_ON;
}

static SxOdeProgress dispatch(Reader *reader, Buffer *buffer)
{
    SxSpan line = sx_span_trim(buffer_span(buffer));
    SxSpan after_first = sx_span_trim(sx_span_from(line, 1));
    SxPlace place = line.places[0];
    Range array;

    if (g_str_has_prefix(line.text, "#include ")) {
        SxSpan name = sx_span_trim(sx_span_from(line, strlen("#include ")));

        /* Several words are a comment that happens to start so. */
        if (sx_span_find(name, " ") == name.length && sx_span_find(name, ".") + 1 < name.length)
            return include(reader, name, place);
    }
    if (reader->included_at && sx_span_is(line, "#done"))
        return SX_ODE_DONE;
    if (sx_span_at(line, 0) == '%' && sx_span_at(after_first, 0) == '[' &&
        find_ranges(after_first, &array))
        return read_block(reader, array, place);
    if (is_comment(line))
        return SX_ODE_GO_ON;

    size_t n_ranges = find_ranges(code_of(line), &array);
    if (n_ranges > 1)
        sx_ode_warn(reader->program, place,
                    _("every range in this line is expanded; XPPAUT expands only the last"));
    return repeat(reader, &buffer, 1, n_ranges ? &array : NULL, place);
}

static SxOdeProgress read_all(Reader *reader)
{
    g_autoptr(Buffer) buffer = buffer_new();
    SxOdeProgress progress = SX_ODE_GO_ON;

    while (*reader->next && progress == SX_ODE_GO_ON)
        progress = read_line(reader, buffer) ? dispatch(reader, buffer) : SX_ODE_FAILED;
    return progress;
}

bool sx_ode_read_lines(SxOdeProgram *program, const char *text, GError **error)
{
    return read_all(&(Reader){program, text, .error = error}) != SX_ODE_FAILED;
}
