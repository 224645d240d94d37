/* For marks that draw several quantities: a layer whose "y" is an array of columns. Each member of
 * its style may then be an array too. */
#pragma once

#include "plot/mark.h"

/* The name of the `index`th column that a member gives, with the defaults of sx_layer_values(). */
const char *sx_layer_name(const SxLayer *layer, const char *member, size_t index);

/* sx_layer_style() for one quantity. With a `row` of SX_NONE, no column has a say. */
SxStyle sx_layer_quantity_style(const SxLayer *layer, const SxTheme *theme, SxStyle style,
                                size_t quantity, size_t row);

/* The column that the colour, dash or symbol follows, or NULL. */
const SxColumn *sx_layer_styling_column(const SxLayer *layer);

typedef SxStyle (*SxQuantityStyleFunc)(const SxLayer *layer, const SxTheme *theme, size_t quantity,
                                       size_t row);

/* Adds the layer's "label", or its quantities' symbols, and the values of its styling column. */
void sx_layer_legend(const SxLayer *layer, const SxTheme *theme, SxLegend *legend,
                     SxQuantityStyleFunc style_of);

/* sx_extent_add() for whole columns, either of which may be NULL. */
void sx_extent_add_all(SxExtent *extent, const double *x, const double *y, size_t count);
