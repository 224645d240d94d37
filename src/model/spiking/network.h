/* The spiking-network kind: leaky integrate-and-fire cells joined by exponential synapses.
 *
 *   τm·v̇ᵢ = sᵢ + bᵢ − vᵢ + σ·ξᵢ;  at vᵢ = 1 the cell spikes, and vᵢ stays at 0 for τref
 *   τs·ṡᵢ = −sᵢ;                  a spike of cell j adds wᵢⱼ/τs to sᵢ
 *
 * The variables are v0, v1, ... and then s0, s1, ...; a lone cell without weights has only v. An
 * event's number is that of its cell. docs/reference/spiking.md lists the members of the spec. */
#pragma once

#include "model/model.h"

/* A network bound to its parameters. Times are in the model's unit. */
typedef struct {
    size_t size;
    double taum, tauref, taus, sigma;
    double *biases;
    double *outgoing; /* wᵢⱼ at [j * size + i], so that a spike reads one row; NULL for none */
} SxCells;

/* Whether a model is of this kind. */
static inline bool sx_model_is_spiking(const SxModel *model)
{
    return g_str_equal(model->kind->name, "spiking-network");
}

/* NULL for a system of another kind. They last until its parameters change. */
const SxCells *sx_spiking_cells(const SxSystem *system);

/* Each cell's bias plus its input at time t. */
void sx_spiking_drive(SxSystem *system, double t, double *drive);
