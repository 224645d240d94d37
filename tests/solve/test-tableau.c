/* The pairs' coefficients, against the conditions of their orders (Butcher, 1963). */
#include "base/vectors.h"
#include "model/tableau.h"
#include "support/support.h"

/* A rooted tree: its weight at each stage, and the reciprocal of its integral over a step. */
typedef struct {
    SxStageWeights at;
    unsigned order;
    double density;
} Tree;

/* The root of `trunk` gets `branch` as one more child. */
static Tree graft(const SxTableau *tableau, Tree trunk, Tree branch)
{
    Tree tree = {.order = trunk.order + branch.order};

    tree.density = trunk.density / trunk.order * branch.density * tree.order;
    for (unsigned s = 0; s < tableau->n_all_stages; s++)
        tree.at[s] = trunk.at[s] * sx_vector_dot(s, tableau->inner[s], branch.at);
    return tree;
}

/* All the trees up to the tableau's order, some of them more than once. */
static GArray *grow_trees(const SxTableau *tableau)
{
    GArray *trees = g_array_new(false, false, sizeof(Tree));
    Tree root = {.order = 1, .density = 1};

    for (unsigned s = 0; s < tableau->n_all_stages; s++)
        root.at[s] = 1;
    g_array_append_val(trees, root);
    for (unsigned order = 2; order <= tableau->order; order++) {
        for (unsigned count = trees->len, k = 0; k < count * count; k++) {
            Tree trunk = g_array_index(trees, Tree, k / count),
                 branch = g_array_index(trees, Tree, k % count);

            if (trunk.order + branch.order == order) {
                Tree tree = graft(tableau, trunk, branch);
                g_array_append_val(trees, tree);
            }
        }
    }
    return trees;
}

static double weigh(const SxStageWeights weights, const Tree *tree)
{
    return sx_vector_dot(SX_MAX_STAGES, weights, tree->at);
}

static double within_step(const SxTableau *tableau, const Tree *tree, double u)
{
    double mean = weigh(sx_tableau_result(tableau), tree), terms = 0;
    double first = tree->at[0], last = tree->at[tableau->n_stages - 1];

    for (unsigned k = tableau->n_terms; k-- > 0;)
        terms = weigh(tableau->terms[k], tree) + (k % 2 ? 1 - u : u) * terms;
    return u * (mean + (1 - u) * (first - mean + u * (2 * mean - first - last + (1 - u) * terms)));
}

static void test_orders(const void *data)
{
    const SxTableau *tableau = data;
    g_autoptr(GArray) trees = grow_trees(tableau);
    const Tree *all = (const Tree *)trees->data;
    double largest_error = 0;

    for (unsigned s = 0; s < tableau->n_all_stages; s++)
        sx_assert_near(all[1].at[s], tableau->times[s], 1e-14);
    for (const Tree *tree = all; tree < all + trees->len; tree++) {
        sx_assert_near(weigh(sx_tableau_result(tableau), tree), 1 / tree->density, 1e-13);
        if (tree->order < tableau->order)
            sx_assert_near(within_step(tableau, tree, 0.3), pow(0.3, tree->order) / tree->density,
                           1e-12);
        if (tree->order < 5)
            sx_assert_near(weigh(tableau->error, tree), 0, 1e-13);
        if (tree->order < 4)
            sx_assert_near(weigh(tableau->rough_error, tree), 0, 1e-13);
        largest_error = fmax(largest_error, fabs(weigh(tableau->error, tree)));
    }
    g_assert_cmpfloat(largest_error, >, 1e-4);
}

int main(int argc, char **argv)
{
    sx_test_init(&argc, &argv);
    g_test_add_data_func("/tableau/gentle", &sx_gentle_tableau, test_orders);
    g_test_add_data_func("/tableau/fifth", &sx_fifth_tableau, test_orders);
    g_test_add_data_func("/tableau/eighth", &sx_eighth_tableau, test_orders);
    return g_test_run();
}
