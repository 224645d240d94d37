/* Writing out a schedule, and giving its values their registers. */
#include "expr/schedule-emit.h"
#include "expr/kernel.h"
#include "expr/powers.h"

enum {
    WORTH_A_STRETCH = 16, /* outputs, on average */
};

SxRegisterBlock sx_emitter_extend(SxEmitter *self, uint32_t size)
{
    SxRegisterBlock block = {size > 1 ? sx_whole_vectors(self->n_registers) : self->n_registers,
                             size};

    self->n_registers = block.first + size;
    return block;
}

SxRegisterBlock sx_emitter_allocate(SxEmitter *self, uint32_t size)
{
    GArray *vacant = g_hash_table_lookup(self->vacant, GUINT_TO_POINTER(size));

    if (!vacant || vacant->len == 0)
        return sx_emitter_extend(self, size);

    SxRegisterBlock block = {g_array_index(vacant, uint32_t, vacant->len - 1), size};
    g_array_set_size(vacant, vacant->len - 1);
    return block;
}

void sx_emitter_vacate(SxEmitter *self, SxRegisterBlock block)
{
    GArray *vacant = g_hash_table_lookup(self->vacant, GUINT_TO_POINTER(block.size));

    if (!vacant) {
        vacant = g_array_new(false, false, sizeof(uint32_t));
        g_hash_table_insert(self->vacant, GUINT_TO_POINTER(block.size), vacant);
    }
    g_array_append_val(vacant, block.first);
}

uint32_t sx_emitter_settle(SxEmitter *self, const uint32_t *members, uint32_t count, uint32_t size)
{
    SxRegisterBlock *block = &self->blocks[members[0]];

    *block = sx_emitter_allocate(self, size);
    for (uint32_t i = 0; i < count; i++) {
        self->homes[self->agenda->tape->n_kept + members[i]] = block->first + i;
        self->owners[members[i]] = members[0];
        block->uses += self->agenda->items[members[i]].uses;
    }
    return block->first;
}

uint32_t sx_emitter_use(SxEmitter *self, uint32_t value)
{
    uint32_t item = sx_agenda_find(self->agenda, value);

    if (item != SX_NO_ITEM && --self->blocks[self->owners[item]].uses == 0)
        sx_emitter_vacate(self, self->blocks[self->owners[item]]);
    return self->homes[value];
}

unsigned sx_emitter_append(SxEmitter *self, SxInstruction instruction)
{
    g_array_append_val(self->program, instruction);
    return self->program->len - 1;
}

/* Makes an earlier instruction skip all that have followed it. */
static void skip_to_here(SxEmitter *self, unsigned position)
{
    g_array_index(self->program, SxInstruction, position).count = self->program->len - position - 1;
}

static uint32_t find_powers(SxEmitter *self, uint32_t exponent)
{
    void *key = GUINT_TO_POINTER(exponent);

    if (!g_hash_table_contains(self->powers, key))
        g_hash_table_insert(
            self->powers, key,
            GUINT_TO_POINTER(sx_emitter_extend(self, sizeof(SxPowers) / sizeof(double)).first));
    return GPOINTER_TO_UINT(g_hash_table_lookup(self->powers, key));
}

static void emit_item(SxEmitter *self, uint32_t index);

static unsigned emit_branch(SxEmitter *self, const SxItem *choice, unsigned side, uint32_t out)
{
    for (uint32_t i = choice->branches[side]; i != SX_NO_ITEM; i = self->agenda->items[i].next)
        emit_item(self, i);
    return sx_emitter_append(
        self, (SxInstruction){SX_CODE_COPY, .out = out,
                              .a = sx_emitter_use(self, choice->operands[1 + side])});
}

static void emit_item(SxEmitter *self, uint32_t index)
{
    const SxItem *item = &self->agenda->items[index];

    if (item->lazy) {
        uint32_t out = sx_emitter_settle(self, &index, 1, 1);
        unsigned test = sx_emitter_append(
            self, (SxInstruction){SX_CODE_BRANCH, .a = sx_emitter_use(self, item->operands[0])});
        unsigned leap = emit_branch(self, item, 0, out);

        skip_to_here(self, test);
        emit_branch(self, item, 1, out);
        skip_to_here(self, leap);
        return;
    }

    SxInstruction instruction = {item->code, .table = item->table};
    instruction.a = sx_emitter_use(self, item->operands[0]);
    instruction.b = sx_emitter_use(self, item->operands[1]);
    instruction.c = sx_emitter_use(self, item->operands[2]);
    instruction.out = sx_emitter_settle(self, &index, 1, 1);
    if (item->code == SX_OP_POW && !item->exact &&
        sx_agenda_is_steady(self->agenda, item->operands[1])) {
        instruction.code = SX_CODE_RAISE;
        instruction.c = find_powers(self, instruction.b);
    }
    sx_emitter_append(self, instruction);
}

static void emit_order(SxEmitter *self)
{
    const SxAgenda *agenda = self->agenda;

    for (const uint32_t *next = agenda->order; next < agenda->order + agenda->n_ordered;) {
        if (agenda->items[*next].n_bundled) {
            SxSums sums = sx_sums_find(agenda, next);

            sx_emitter_write_sums(self, sums);
            next = sx_sums_term(sums, sums.n_terms);
        } else {
            emit_item(self, *next++);
        }
    }
    sx_emitter_append(self, (SxInstruction){SX_CODE_END});
}

static SxStretch *find_stretches(const uint32_t *outputs, size_t count)
{
    GArray *stretches = g_array_new(false, false, sizeof(SxStretch));

    for (size_t j = 0; j < count;) {
        SxStretch stretch = {outputs[j]};

        for (; j < count && outputs[j] == stretch.first + stretch.count; j++)
            stretch.count++;
        g_array_append_val(stretches, stretch);
    }
    return (SxStretch *)g_array_free(stretches, stretches->len > count / WORTH_A_STRETCH);
}

SxSchedule sx_agenda_emit(SxAgenda *agenda)
{
    const SxTape *tape = agenda->tape;
    g_autofree uint32_t *homes = g_new0(uint32_t, tape->n_kept + agenda->n_items);
    g_autofree uint32_t *owners = g_new0(uint32_t, agenda->n_items);
    g_autofree SxRegisterBlock *blocks = g_new0(SxRegisterBlock, agenda->n_items);
    g_autoptr(GHashTable) vacant =
        g_hash_table_new_full(NULL, NULL, NULL, (GDestroyNotify)g_array_unref);
    g_autoptr(GHashTable) powers = g_hash_table_new(NULL, NULL);
    SxEmitter self = {
        agenda,
        homes,
        owners,
        blocks,
        vacant,
        powers,
        tape->n_kept,
        .program = g_array_new(false, false, sizeof(SxInstruction)),
        .bundles = g_array_new(false, false, sizeof(SxBundle)),
        .spreads = g_array_new(false, false, sizeof(SxBundle)),
        .indices = g_array_new(false, false, sizeof(uint32_t)),
    };

    for (uint32_t i = 0; i < tape->n_kept; i++)
        homes[i] = i;
    emit_order(&self);
    sx_program_link((SxInstruction *)self.program->data, self.program->len);

    SxSchedule schedule = {
        .outputs = g_new(uint32_t, tape->n_outputs),
        .n_registers = self.n_registers,
        .n_spreads = self.spreads->len,
        .kernel = sx_kernel_get(0),
    };
    for (size_t j = 0; j < tape->n_outputs; j++)
        schedule.outputs[j] = homes[agenda->outputs[j]];
    schedule.stretches = find_stretches(schedule.outputs, tape->n_outputs);
    schedule.program = (SxInstruction *)g_array_free(self.program, false);
    schedule.bundles = (SxBundle *)g_array_free(self.bundles, false);
    schedule.spreads = (SxBundle *)g_array_free(self.spreads, false);
    schedule.indices = (uint32_t *)g_array_free(self.indices, false);
    return schedule;
}

void sx_schedule_clear(SxSchedule *schedule)
{
    g_free(schedule->program);
    g_free(schedule->outputs);
    g_free(schedule->bundles);
    g_free(schedule->spreads);
    g_free(schedule->indices);
    g_free(schedule->stretches);
}
