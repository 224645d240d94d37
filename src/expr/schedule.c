/* Putting a tape's body in the order in which one point is evaluated most quickly.
 *
 * Equal operations at an equal depth cannot depend on each other. Where there are enough, as in an
 * array of equations or among the gates of a large cell, they become a bundle of vector
 * instructions (Larsen and Amarasinghe, 2000). Each member still does its own arithmetic in its own
 * order: a network's sums advance side by side, a term at a time. Calls such as exp count first in
 * the depth, so that they meet however long their arguments are. Everything else keeps its order,
 * and waits until a bundle needs it.
 *
 * What only one branch of an `if` needs is moved into that branch, if it is worth a jump. */
#include "base/random.h"
#include "expr/schedule-private.h"

enum {
    FEWEST_BUNDLED = 12, /* of plain arithmetic */
    FEWEST_IN_SMALL = 64,
    LONGEST_SMALL = 1000, /* instructions */
    COST_OF_CALL = 8,     /* in plain instructions */
    WORTH_A_BRANCH = 6,
    MAX_NESTING = 32, /* of lazy branches */
};

#define LAST_LEVEL UINT32_MAX

/* What is worked out about an item on the way. */
typedef struct {
    uint32_t item;
    uint16_t code;
    uint8_t nesting; /* of `branch` */
    uint32_t branch; /* the innermost that all its users are in: 2·(the `if`) + side, or none */
    uint32_t cost;   /* of the branches of an `if` */

    uint32_t phase, level; /* its depth in calls, and in arithmetic since; a call ends its phase */
    uint64_t role;         /* equal for items that reach their results in the same way */
    uint32_t kin;          /* the first item with that role */
    uint32_t deadline;     /* the number of its group, or of the first that needs it */
    bool grouped;
} Note;

static bool is_call(unsigned code)
{
    return (code >= SX_OP_EXP && code <= SX_OP_LGAMMA) || code == SX_OP_POW ||
           (code >= SX_OP_ATAN2 && code <= SX_OP_BESSELI) || code == SX_OP_BERNOULLI_SLOPE;
}

bool sx_tape_has_calls(const SxTape *tape)
{
    const SxInstruction *at = tape->body;

    while (at->code != SX_CODE_END && !is_call(at->code))
        at++;
    return at->code != SX_CODE_END;
}

static bool is_jump(unsigned code, unsigned operand)
{
    return (code >= SX_OP_HEAV && code <= SX_OP_TABLE) || code == SX_OP_MOD ||
           (code >= SX_OP_LESS && code <= SX_OP_NOISE) || (code == SX_OP_IF && operand == 0);
}

/* A vector call takes about as long as this many scalar ones that overlap. With few variables,
 * plain arithmetic is quicker one by one, for as long as the processor can keep it all decoded. */
static size_t fewest_bundled(const SxAgenda *agenda, unsigned code)
{
    bool small = agenda->tape->inputs[SX_INPUT_STATE].count < SX_VECTOR_BLOCK &&
                 agenda->n_items <= LONGEST_SMALL;

    if (is_call(code))
        return code == SX_OP_POW ? 8 : 6;
    return small ? FEWEST_IN_SMALL : FEWEST_BUNDLED;
}

static void put_steady_first(const SxAgenda *agenda, SxItem *item)
{
    unsigned op = item->code < SX_FIRST_FUSED ? item->code : sx_fusions[item->code].inner;
    uint32_t a = item->operands[0], b = item->operands[1];

    if ((op == SX_OP_ADD || op == SX_OP_MUL) && sx_agenda_is_steady(agenda, b)) {
        item->operands[0] = b;
        item->operands[1] = a;
    }
}

static uint32_t count_use(SxAgenda *agenda, uint32_t value)
{
    if (sx_agenda_find(agenda, value) != SX_NO_ITEM)
        agenda->items[sx_agenda_find(agenda, value)].uses++;
    return value;
}

/* Undoes the reuse of registers. */
static void read_body(SxAgenda *agenda)
{
    const SxTape *tape = agenda->tape;
    g_autofree uint32_t *values = g_new0(uint32_t, tape->n_registers);

    for (uint32_t i = 0; i < tape->n_kept; i++)
        values[i] = i;
    for (uint32_t i = 0; i < agenda->n_items; i++) {
        SxInstruction at = tape->body[i];

        agenda->items[i] = (SxItem){
            at.code,
            {count_use(agenda, values[at.a]), count_use(agenda, values[at.b]),
             count_use(agenda, values[at.c])},
            at.table,
            .branches = {SX_NO_ITEM, SX_NO_ITEM},
        };
        put_steady_first(agenda, &agenda->items[i]);
        values[at.out] = tape->n_kept + i;
    }
    for (size_t j = 0; j < tape->n_outputs; j++)
        agenda->outputs[j] = count_use(agenda, values[tape->outputs[j]]);
}

/* Moves an item out to the innermost branch that holds both its own and `branch`. */
static void widen_branch(const Note *notes, Note *note, uint32_t branch, unsigned nesting)
{
    while (note->branch != branch) {
        if (note->nesting >= nesting) {
            note->branch = notes[note->branch / 2].branch;
            note->nesting--;
        } else {
            branch = notes[branch / 2].branch;
            nesting--;
        }
    }
}

/* What follows from an item's users: its role, its branch and whether it is exact. */
static void study_users(const SxAgenda *agenda, Note *notes, bool exact)
{
    g_autofree bool *seen = g_new0(bool, agenda->n_items);

    for (uint32_t i = 0; i < agenda->n_items; i++) {
        notes[i] = (Note){i, agenda->items[i].code, .branch = SX_NO_ITEM};
        agenda->items[i].exact = exact;
    }
    for (size_t j = 0; j < agenda->tape->n_outputs; j++)
        if (sx_agenda_find(agenda, agenda->outputs[j]) != SX_NO_ITEM)
            seen[sx_agenda_find(agenda, agenda->outputs[j])] = true;

    for (uint32_t i = agenda->n_items; i-- > 0;) {
        const Note *user = &notes[i];

        for (unsigned k = 0; k < 3; k++) {
            uint32_t used = sx_agenda_find(agenda, agenda->items[i].operands[k]);
            bool opens = user->code == SX_OP_IF && k > 0 && user->nesting < MAX_NESTING;
            uint32_t branch = opens ? 2 * i + k - 1 : user->branch;

            if (used == SX_NO_ITEM)
                continue;
            if (seen[used]) {
                widen_branch(notes, &notes[used], branch, user->nesting + opens);
            } else {
                notes[used].branch = branch;
                notes[used].nesting = user->nesting + opens;
            }
            seen[used] = true;
            agenda->items[used].exact |= agenda->items[i].exact || is_jump(user->code, k);
            if (agenda->items[used].uses == 1)
                notes[used].role = sx_random_key(user->role, 3 * user->code + k);
        }
    }
}

/* Keeps the branches that are worth a jump, and lists their items. */
static void settle_branches(SxAgenda *agenda, Note *notes)
{
    for (uint32_t i = 0; i < agenda->n_items; i++) {
        agenda->items[i].lazy = notes[i].cost >= WORTH_A_BRANCH;
        if (notes[i].branch != SX_NO_ITEM)
            notes[notes[i].branch / 2].cost +=
                notes[i].cost + (is_call(notes[i].code) ? COST_OF_CALL : 1);
    }
    for (uint32_t i = agenda->n_items; i-- > 0;) {
        uint32_t branch = notes[i].branch;

        if (branch != SX_NO_ITEM && !agenda->items[branch / 2].lazy)
            branch = notes[i].branch = notes[branch / 2].branch;
        if (branch != SX_NO_ITEM) {
            agenda->items[i].next = agenda->items[branch / 2].branches[branch % 2];
            agenda->items[branch / 2].branches[branch % 2] = i;
        }
    }
}

static void measure_depths(const SxAgenda *agenda, Note *notes)
{
    g_autoptr(GHashTable) roles = g_hash_table_new(g_int64_hash, g_int64_equal);

    for (Note *note = notes; note < notes + agenda->n_items; note++) {
        uint64_t depth = 0;

        /* The last level of a phase carries over into the next. */
        for (unsigned k = 0; k < 3; k++) {
            uint32_t used = sx_agenda_find(agenda, agenda->items[note->item].operands[k]);

            if (used != SX_NO_ITEM)
                depth = MAX(depth, ((uint64_t)notes[used].phase << 32 | notes[used].level) + 1);
        }
        note->phase = depth >> 32;
        note->level = is_call(note->code) ? LAST_LEVEL : (uint32_t)depth;

        const Note *first = g_hash_table_lookup(roles, &note->role);
        if (!first)
            g_hash_table_insert(roles, &note->role, note);
        note->kin = first ? first->item : note->item;
    }
}

#define ORDER_BY(field)       \
    if (a->field != b->field) \
    return a->field < b->field ? -1 : 1

static int compare_groups(const Note *a, const Note *b)
{
    ORDER_BY(phase);
    ORDER_BY(level);
    ORDER_BY(code);
    return 0;
}

/* Within a group kin stand together, so that their operands and their results are neighbours. */
static int compare_members(const void *first, const void *second)
{
    const Note *a = *(Note *const *)first, *b = *(Note *const *)second;
    int order = compare_groups(a, b);

    if (order)
        return order;
    ORDER_BY(kin);
    ORDER_BY(item);
    return 0;
}

static bool may_join_group(const SxAgenda *agenda, const Note *note)
{
    return note->branch == SX_NO_ITEM && !agenda->items[note->item].lazy &&
           note->code != SX_OP_TABLE && note->code != SX_OP_NOISE && note->code != SX_OP_RECALL &&
           !(agenda->items[note->item].exact && is_call(note->code));
}

/* The notes of all the groups, one group after another. Calls that are too few for a bundle still
 * make a group, since the processor overlaps them if they are next to each other. */
static GPtrArray *form_groups(SxAgenda *agenda, Note *notes)
{
    GPtrArray *members = g_ptr_array_sized_new(agenda->n_items);
    uint32_t n_groups = 0, kept = 0;

    for (Note *note = notes; note < notes + agenda->n_items; note++) {
        note->deadline = UINT32_MAX;
        if (may_join_group(agenda, note))
            g_ptr_array_add(members, note);
    }
    g_ptr_array_sort(members, compare_members);

    Note **all = (Note **)members->pdata;
    for (uint32_t first = 0, end = 0; first < members->len; first = end) {
        while (end < members->len && compare_groups(all[first], all[end]) == 0)
            end++;
        if (end - first >= fewest_bundled(agenda, all[first]->code))
            agenda->items[all[first]->item].n_bundled = end - first;
        else if (!is_call(all[first]->code) || end - first < 2)
            continue;
        for (uint32_t k = first; k < end; k++) {
            all[k]->grouped = true;
            all[k]->deadline = n_groups;
            all[kept++] = all[k];
        }
        n_groups++;
    }
    g_ptr_array_set_size(members, (int)kept);
    return members;
}

static int compare_deadlines(const void *first, const void *second)
{
    const Note *a = *(Note *const *)first, *b = *(Note *const *)second;

    ORDER_BY(deadline);
    ORDER_BY(item);
    return 0;
}

/* The notes of the items that are in no group and no branch, in the order that they are needed. */
static GPtrArray *order_others(const SxAgenda *agenda, Note *notes)
{
    GPtrArray *others = g_ptr_array_new();

    for (uint32_t i = agenda->n_items; i-- > 0;) {
        for (unsigned k = 0; k < 3; k++) {
            uint32_t used = sx_agenda_find(agenda, agenda->items[i].operands[k]);

            if (used != SX_NO_ITEM && !notes[used].grouped)
                notes[used].deadline = MIN(notes[used].deadline, notes[i].deadline);
        }
        if (!notes[i].grouped && notes[i].branch == SX_NO_ITEM)
            g_ptr_array_add(others, &notes[i]);
    }
    g_ptr_array_sort(others, compare_deadlines);
    return others;
}

static void put_in_order(SxAgenda *agenda, Note *notes)
{
    g_autoptr(GPtrArray) members = form_groups(agenda, notes);
    g_autoptr(GPtrArray) others = order_others(agenda, notes);

    for (unsigned m = 0, o = 0; m < members->len || o < others->len;) {
        const Note *member = m < members->len ? members->pdata[m] : NULL;
        const Note *other = o < others->len ? others->pdata[o] : NULL;

        if (other && (!member || other->deadline <= member->deadline)) {
            agenda->order[agenda->n_ordered++] = other->item;
            o++;
        } else if (member) {
            agenda->order[agenda->n_ordered++] = member->item;
            m++;
        }
    }
}

void sx_tape_schedule(SxTape *tape, bool exact)
{
    size_t count = sx_tape_size(tape);

    if (count == 0)
        return;

    g_autofree SxItem *items = g_new0(SxItem, count);
    g_autofree Note *notes = g_new0(Note, count);
    g_autofree uint32_t *outputs = g_new0(uint32_t, tape->n_outputs);
    g_autofree uint32_t *order = g_new0(uint32_t, count);
    SxAgenda agenda = {tape, items, count, outputs, order};

    read_body(&agenda);
    study_users(&agenda, notes, exact);
    settle_branches(&agenda, notes);
    measure_depths(&agenda, notes);
    put_in_order(&agenda, notes);
    tape->schedule = sx_agenda_emit(&agenda);
}
