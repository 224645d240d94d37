/* A short cut for rows in which nothing happens but one whole fixed step.
 *
 * For a small model the driver costs more than the step. So the times and the noise of many steps
 * are worked out ahead, those steps are taken in one loop, and the rows are reported
 * afterwards. The first step that needs more than that stops the loop. Unless it is a plain reset,
 * it is left to the driver, which takes it again. One that only looked too recently into the past
 * begins the next loop. */
#include "expr/loop.h"
#include "solve/run.h"

enum {
    FEWEST_AHEAD = 8, /* steps */
    MOST_AHEAD = 256,
    TABLE_SIZE = 4096, /* numbers, unless the fewest steps need more */
};

/* A line has the outputs of the step's program, and then its feeds. */
struct SxCruise {
    SxLoop *loop;
    double *lines;
    size_t width, capacity;
    size_t ahead; /* how many steps to prepare: few while they are often cut short */
    size_t heard; /* the next row to report */

    size_t slopes, times, draws; /* where each is in a line */
    bool timed;                  /* the step reads the times */
    bool resumes;                /* the feeds stay good after an event */
    bool resets;                 /* and then an event may take a short cut too */
};

static void list_feeds(GArray *feeds, SxInputKind kind, size_t first, size_t count)
{
    for (size_t i = 0; i < count; i++)
        g_array_append_vals(feeds, &(SxFeed){kind, first + i}, 1);
}

static SxLoop *make_loop(const SxRun *run, SxMachine *machine)
{
    size_t n_events = run->model->n_events;
    g_autoptr(GArray) feeds = g_array_new(false, false, sizeof(SxFeed));
    g_autofree int *directions = g_new(int, n_events);

    for (size_t i = 0; i < n_events; i++)
        directions[i] = run->equations->events[i].direction;
    list_feeds(feeds, SX_INPUT_TIME, 0, 1);
    list_feeds(feeds, SX_INPUT_STATE, run->n, 1);
    list_feeds(feeds, SX_INPUT_NORMAL, 0, run->n_normals);
    list_feeds(feeds, SX_INPUT_UNIFORM, 0, run->n_uniforms);
    return sx_loop_new(machine, &(SxLoopShape){
                                    .n_state = run->n,
                                    .bound = SX_DIVERGED,
                                    .n_watched = n_events,
                                    .directions = directions,
                                    .n_needed = run->equations->n_updates > 0,
                                    .feeds = (const SxFeed *)feeds->data,
                                    .n_feeds = feeds->len,
                                });
}

static SxCruise *cruise_new(const SxRun *run, SxMachine *machine)
{
    const SxTape *tape = sx_program_tape(run->model, sx_fixed_program(run, true));
    SxCruise *self = g_new0(SxCruise, 1);

    self->loop = make_loop(run, machine);
    self->width = sx_loop_width(self->loop);
    self->capacity = CLAMP(TABLE_SIZE / self->width, FEWEST_AHEAD, MOST_AHEAD);
    self->lines = g_new0(double, self->capacity * self->width);
    self->ahead = FEWEST_AHEAD;

    self->slopes = run->n + run->model->n_events + (run->equations->n_updates > 0);
    self->draws = self->width - run->n_uniforms - run->n_normals;
    self->times = self->draws - 2;

    self->timed =
        sx_tape_reads(tape, SX_INPUT_TIME, 0) || sx_tape_reads(tape, SX_INPUT_STATE, run->n);
    self->resumes = !run->past && !sx_equations_set_parameters(run->model);
    self->resets =
        run->steps_give_conditions && !run->equations->n_updates && !run->equations->discrete;
    return self;
}

void sx_cruise_free(SxCruise *self)
{
    if (!self)
        return;
    sx_loop_free(self->loop);
    g_free(self->lines);
    g_free(self);
}

/* How many whole steps, up to `most`, end clearly before the next jump and are likely to read only
 * what has been recorded. */
static size_t count_clear_steps(const SxRun *run, size_t most)
{
    double end = run->direction * run->piece.end - sx_run_slack(run, run->settings.t_end);
    double room = end - run->direction * run->t;

    if (run->past)
        room = MIN(room, sx_past_shortest_lag(run->past));
    if (!(room > 0))
        return 0;

    size_t count = (size_t)MIN(room / run->settings.dt, (double)most);
    while (count > 0 && !(run->direction * sx_run_row_time(run, run->row + count) < end))
        count--;
    return count;
}

static void fill_feeds(SxRun *run, const SxCruise *self, size_t count)
{
    double *line = self->lines;

    for (size_t k = 0; self->timed && k < count; k++, line += self->width) {
        line[self->times] = sx_run_row_time(run, run->row + k);
        line[self->times + 1] = sx_run_model_time(run, sx_run_row_time(run, run->row + k + 1));
    }
    if (sx_run_is_noisy(run))
        sx_run_draw_ahead(run, count, self->lines + self->draws, self->width);
}

/* Whether a step gave a finite state and set off no event. */
static bool is_plain(const SxRun *run, const double *line, const double *armed)
{
    const double *conditions = line + run->n;

    if (run->equations->n_updates && conditions[run->model->n_events] == 0)
        return false;
    for (size_t i = 0; i < run->model->n_events; i++)
        if (!isfinite(conditions[i]) ||
            sx_event_is_due(&run->equations->events[i], armed[i], conditions[i]))
            return false;
    return sx_run_find_failure(run, line) == SX_NONE;
}

static void record_past(SxRun *run, const SxCruise *self, size_t count)
{
    const double *before = run->state, *line = self->lines;
    bool curved = self->slopes < self->times;

    for (size_t k = 0; k < count; k++, before = line, line += self->width) {
        sx_past_record(run, sx_run_row_time(run, run->row + k),
                       sx_run_row_time(run, run->row + k + 1), before, line,
                       curved ? line + self->slopes : NULL);
    }
}

/* Moves the run to a row, with the noise of the step that led there if anything may read it. */
static inline void arrive(SxRun *run, size_t row, const double *line, bool with_noise)
{
    run->row = row;
    run->t = sx_run_row_time(run, row);
    for (size_t i = 0; i < run->n; i++)
        run->state[i] = line[i];
    if (with_noise && sx_run_is_noisy(run))
        sx_run_hold_noise(run, row - 1);
}

/* Accepts some lines. False if the run ended. */
G_ALWAYS_INLINE static inline bool accept(SxRun *run, SxCruise *self, const double *lines,
                                          size_t count)
{
    const double *last = lines + (count - 1) * self->width;
    bool with_aux = run->observer->wants_aux;
    size_t first = run->row + 1, end = run->row + count;

    if (run->past)
        record_past(run, self, count);
    for (; self->heard < end; self->heard = sx_run_next_heard(run, self->heard + 1)) {
        arrive(run, self->heard, lines + (self->heard - first) * self->width, with_aux);
        if (!sx_run_report(run, run->t, run->state))
            return false;
    }
    arrive(run, end, last, with_aux);
    for (size_t i = 0; i < run->model->n_events; i++)
        run->conditions[i] = last[run->n + i];
    if (self->heard > end)
        return true;
    self->heard = sx_run_next_heard(run, end + 1);
    return sx_run_report(run, run->t, run->state);
}

typedef enum {
    ENDED,   /* the run has */
    HELD_UP, /* by a step that is for the driver */
    GOING_ON,
} Leg;

/* Takes up to `count` steps, whose feeds are ready. */
static Leg take_leg(SxRun *run, SxCruise *self, size_t count)
{
    for (double *lines = self->lines; count > 0;) {
        size_t taken = sx_loop_run(self->loop, run->state, run->conditions, lines, count);
        double *last = lines + (taken - 1) * self->width;
        bool early = sx_past_has_missed(run->past);
        bool plain = !early &&
                     is_plain(run, last, taken > 1 ? last - self->width + run->n : run->conditions);

        if (taken - !plain > 0 && !accept(run, self, lines, taken - !plain))
            return ENDED;
        if (!self->resumes)
            return plain || (early && taken > 1) ? GOING_ON : HELD_UP;
        if (!plain && !(self->resets && sx_run_pass_reset(run, last)))
            return HELD_UP;
        if (!plain && !accept(run, self, last, 1))
            return ENDED;
        lines = last + self->width;
        count -= taken;
    }
    return GOING_ON;
}

bool sx_run_cruise(SxRun *run, size_t to)
{
    Leg leg = GOING_ON;

    while (leg == GOING_ON && run->row + 1 < to) {
        SxCruise *self = run->cruise;
        size_t most = MIN(to - 1 - run->row, self ? self->ahead : FEWEST_AHEAD);
        size_t count = count_clear_steps(run, most), first = run->row;

        if (count == 0)
            break;

        SxMachine *machine = sx_run_step_machine(run, sx_fixed_program(run, true));
        if (!self)
            self = run->cruise = cruise_new(run, machine);
        fill_feeds(run, self, count);
        self->heard = sx_run_next_heard(run, first + 1);
        leg = take_leg(run, self, count);

        size_t taken = run->row - first;
        self->ahead =
            CLAMP(2 * (taken < count ? taken + 1 : self->ahead), FEWEST_AHEAD, self->capacity);
        sx_flush_tiny(run->state, run->n);
    }
    return leg != ENDED;
}
