/* A loop is a copy of the tape's schedule, between instructions that read and write its table. */
#include "expr/loop.h"

#include "expr/native.h"

enum {
    FURTHEST_MOVED = 32, /* instructions; in a longer program the wait is hidden */
    PATIENCE = 4096,     /* turns, which take about as long as making native code */
};

struct SxLoop {
    SxMachine *machine;
    SxInstruction *program;
    SxNative *native;
    size_t patience; /* turns until that is made */
    size_t width, n_state, n_watched;
    uint32_t *state; /* the register of each variable */
    uint32_t armed;  /* the first register of the watched values */
};

static void append(GArray *program, SxInstruction instruction)
{
    g_array_append_val(program, instruction);
}

/* An output that is just an input must be set aside before the next state overwrites it. */
static uint32_t *secure_outputs(const SxLoop *loop, GArray *program, uint32_t room)
{
    const SxTape *tape = loop->machine->tape;
    uint32_t *outputs = g_memdup2(tape->schedule.outputs, tape->n_outputs * sizeof(uint32_t));
    SxInputs state = tape->inputs[SX_INPUT_STATE];

    for (uint32_t j = 0; j < tape->n_outputs; j++) {
        bool unchanged = j < loop->n_state && outputs[j] == loop->state[j];

        if (outputs[j] - state.first < state.count && !unchanged) {
            append(program, (SxInstruction){SX_CODE_COPY, .out = room + j, .a = outputs[j]});
            outputs[j] = room + j;
        }
    }
    return outputs;
}

/* The loop's own registers follow the schedule's. */
typedef struct {
    uint32_t unread, bound, armed, outputs, end;
} Room;

static Room make_room(SxMachine *machine, const SxLoopShape *shape)
{
    const SxTape *tape = machine->tape;
    Room room = {.unread = tape->schedule.n_registers};

    room.bound = room.unread + 1;
    room.armed = room.bound + 1;
    room.outputs = room.armed + shape->n_watched;
    room.end = room.outputs + tape->n_outputs;

    double *registers = sx_vector_new(room.end);
    memcpy(registers, machine->registers, room.unread * sizeof(double));
    registers[room.bound] = shape->bound;
    g_aligned_free(machine->registers);
    g_clear_pointer(&machine->columns, sx_columns_free);
    machine->registers = registers;
    return room;
}

static SxInstruction hand_on(const SxLoop *loop, const SxLoopShape *shape, Room room, uint32_t j)
{
    uint32_t watched = j - shape->n_state;

    if (j < shape->n_state)
        return (SxInstruction){SX_CODE_CARRY, .out = loop->state[j], .b = room.bound};
    if (watched < shape->n_watched)
        return (SxInstruction){SX_CODE_WATCH, .out = room.armed + watched,
                               .b = SX_WATCH_ZERO + shape->directions[watched]};
    return (SxInstruction){watched - shape->n_watched < shape->n_needed ? SX_CODE_INSIST
                                                                        : SX_CODE_KEEP};
}

static bool reads(const SxInstruction *at, uint32_t place)
{
    return at->a == place || at->b == place || at->c == place;
}

/* Where a variable is best carried over: straight after its next value is made, which saves that a
 * trip through memory. It must wait for the end if anything later may read the old one. */
static unsigned place_carry(const GArray *program, SxInstruction carry)
{
    for (unsigned i = program->len; i-- > 0;) {
        const SxInstruction *at = &g_array_index(program, SxInstruction, i);

        if (at->code >= SX_N_CODES && at->code < SX_CODE_KEEP)
            break;
        if (at->out == carry.a && at->code < SX_N_CODES)
            return i + 1;
        if (reads(at, carry.out) || program->len - i > FURTHEST_MOVED)
            break;
    }
    return program->len;
}

SxLoop *sx_loop_new(SxMachine *machine, const SxLoopShape *shape)
{
    const SxTape *tape = machine->tape;
    GArray *program = g_array_new(false, false, sizeof(SxInstruction));
    Room room = make_room(machine, shape);
    SxLoop *loop = g_new(SxLoop, 1);

    *loop = (SxLoop){
        .machine = machine,
        .patience = sx_native_patience(PATIENCE),
        .width = tape->n_outputs + shape->n_feeds,
        .n_state = shape->n_state,
        .n_watched = shape->n_watched,
        .state = g_new(uint32_t, shape->n_state),
        .armed = room.armed,
    };
    for (size_t i = 0; i < shape->n_state; i++) {
        size_t input = sx_tape_find_input(tape, SX_INPUT_STATE, i);

        loop->state[i] = input == SX_NONE ? room.unread : input;
    }

    for (size_t i = 0; i < shape->n_feeds; i++) {
        size_t input = sx_tape_find_input(tape, shape->feeds[i].kind, shape->feeds[i].index);

        if (input != SX_NONE)
            append(program,
                   (SxInstruction){SX_CODE_FEED, .out = input, .column = tape->n_outputs + i});
    }
    for (const SxInstruction *at = tape->schedule.program; at->code != SX_CODE_END; at++)
        append(program, *at);

    /* Backwards, since the last output is the likeliest to be fresh. */
    g_autofree uint32_t *outputs = secure_outputs(loop, program, room.outputs);
    for (uint32_t j = tape->n_outputs; j-- > 0;) {
        SxInstruction instruction = hand_on(loop, shape, room, j);

        instruction.a = outputs[j];
        instruction.column = j;
        g_array_insert_val(program,
                           j < shape->n_state ? place_carry(program, instruction) : program->len,
                           instruction);
    }
    append(program, (SxInstruction){SX_CODE_AGAIN, .count = loop->width});
    sx_program_link((SxInstruction *)program->data, program->len);
    loop->program = (SxInstruction *)g_array_free(program, false);
    return loop;
}

void sx_loop_free(SxLoop *loop)
{
    if (!loop)
        return;
    sx_native_free(loop->native);
    g_free(loop->program);
    g_free(loop->state);
    g_free(loop);
}

size_t sx_loop_width(const SxLoop *loop)
{
    return loop->width;
}

/* Returns the line on which it stopped. */
static double *take_turns(SxLoop *loop, const SxLines *table)
{
    SxMachine *machine = loop->machine;

    if (G_UNLIKELY(loop->patience == 0)) {
        loop->native = sx_native_new(machine->tape, loop->program, SX_NATIVE_LOOP);
        loop->patience = SIZE_MAX;
    }
    if (loop->native)
        return loop->native->turn(machine, table);
    return sx_machine_interpret(machine, loop->program, machine->registers, table);
}

size_t sx_loop_run(SxLoop *loop, const double *state, const double *watched, double *lines,
                   size_t count)
{
    SxMachine *machine = loop->machine;
    SxLines table = {lines, lines + (count - 1) * loop->width};

    sx_machine_prepare(machine);
    for (size_t i = 0; i < loop->n_state; i++)
        machine->registers[loop->state[i]] = state[i];
    for (size_t i = 0; i < loop->n_watched; i++)
        machine->registers[loop->armed + i] = watched[i];

    size_t taken = (size_t)(take_turns(loop, &table) - lines) / loop->width + 1;
    loop->patience -= MIN(taken, loop->patience);
    return taken;
}
