/* Random Hebbian networks in whole numbers, for statistics over many of them.
 *
 * W = Σ ξ·ξᵀ with a zero diagonal is never formed. The field at unit i is Σₘ ξᵢᵐ·Oₘ − M·vᵢ, where
 * Oₘ = ξᵐ·v are the overlaps, so reading a field and flipping a unit each cost M small additions,
 * against the N²·M of building W. */
#pragma once

#include "model/pattern/picture.h"

enum {
    SX_HEBB_MAX_UNITS = 20000,  /* an overlap must fit 16 bits */
    SX_HEBB_MAX_BITS = 1 << 26, /* units times patterns */
};

/* A network belongs to one thread. */
typedef struct SxHebb SxHebb;

/* Draws `room` random patterns. A unit that is on has the value 1, and one that is off has `off`,
 * which is 0 or −1. The same key gives the same first patterns, whatever the room. */
SxHebb *sx_hebb_new(size_t size, size_t room, int off, uint64_t key);
void sx_hebb_free(SxHebb *hebb);

void sx_hebb_pattern(const SxHebb *hebb, size_t index, SxCell *cells);

/* Puts the network that holds the first `count` patterns into a state. */
void sx_hebb_start(SxHebb *hebb, size_t count, const SxCell *state);
const SxCell *sx_hebb_state(const SxHebb *hebb);

/* Σⱼ Wᵢⱼ·vⱼ */
int sx_hebb_field(const SxHebb *hebb, size_t unit);

/* Each update turns a random unit on if its field is at least 0, and off otherwise. Those that
 * remain are skipped once no unit would change. */
void sx_hebb_update(SxHebb *hebb, size_t updates, uint64_t key);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(SxHebb, sx_hebb_free)
