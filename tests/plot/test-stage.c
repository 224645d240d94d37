/* The stage and the scheduler under it, from the side of a window. Nothing here is timed. */
#include "plot/stage.h"
#include "support/support.h"

typedef struct {
    SxStage *stage;
    SxTheme theme;
    SxValue *document;
    SxScene *latest[2];
    bool fresh[2];
    double highest; /* of I, among the pictures so far */
} House;

static const SxSlot slots[] = {{"phase-plane", {0, 0, 400, 300}}, {"rates", {0, 0, 300, 200}}};

static void see(void *data, const SxPicture *picture)
{
    House *house = data;
    size_t index = g_str_equal(picture->scene->id, slots[1].id);
    double input = sx_value_number(picture->scene->document, "parameters/I", 0);

    g_assert_cmpint(cairo_image_surface_get_width(picture->surface), ==,
                    (int)(2 * slots[index].rect.width));
    if (index == 0) {
        g_assert_cmpfloat(input, >=, house->highest);
        house->highest = input;
    }
    sx_scene_unref(house->latest[index]);
    house->latest[index] = sx_scene_ref(picture->scene);
    house->fresh[index] = picture->fresh;
}

static void show(House *house)
{
    sx_stage_show(house->stage, house->document, &house->theme, slots, G_N_ELEMENTS(slots), 2);
}

static void settle(House *house)
{
    show(house);
    for (size_t i = 0; i < G_N_ELEMENTS(slots); i++)
        while (!house->latest[i] || !house->fresh[i] ||
               !sx_value_equal(house->latest[i]->document, house->document))
            g_main_context_iteration(NULL, true);
}

static void set_up(House *house, const void *data)
{
    house->stage = sx_stage_new((SxAudience){see, NULL, house});
    house->theme = sx_theme_make(true, false);
    house->document = sx_test_lesson("mutual-inhibition", "noisy");
}

static void tear_down(House *house, const void *data)
{
    sx_stage_free(house->stage);
    sx_value_unref(house->document);
    sx_scene_unref(house->latest[0]);
    sx_scene_unref(house->latest[1]);
}

static const SxResult *result_of(const SxScene *scene, const char *mark)
{
    const SxLayer *layer = scene->layers;

    while (!g_str_equal(layer->mark->name, mark))
        layer++;
    return layer->result;
}

/* Pictures keep coming, in order, and the last is exactly what a direct computation gives. */
static void test_drag(House *house, const void *data)
{
    for (int step = 0; house->highest < 5.2; step++) {
        sx_document_set_parameter(&house->document, "I", 5 + step / 1000.0, NULL);
        show(house);
        g_main_context_iteration(NULL, false);
        g_usleep(1000);
    }
    settle(house);

    g_autoptr(SxResult) direct = sx_test_panel(house->document, "rates");
    const SxResult *shown = result_of(house->latest[1], "line");
    g_assert_cmpmem(sx_result_values(shown, "x1"), shown->n_rows * sizeof(double),
                    sx_result_values(direct, "x1"), direct->n_rows * sizeof(double));
}

static void test_only_what_changed(House *house, const void *data)
{
    settle(house);
    g_autoptr(SxScene) before = sx_scene_ref(house->latest[0]);

    sx_test_patch(&house->document, "{`starts`: {`0`: {`x1`: 70}}}");
    settle(house);
    g_assert_true(result_of(house->latest[0], "nullclines") == result_of(before, "nullclines"));
    g_assert_true(result_of(house->latest[0], "line") != result_of(before, "line"));
    g_assert_true(result_of(house->latest[0], "line") == result_of(house->latest[1], "line"));
}

static void test_failure_and_recovery(House *house, const void *data)
{
    settle(house);
    sx_test_patch(&house->document, "{`run`: {`dt`: 0}}");
    settle(house);
    g_assert_cmpuint(house->latest[1]->failures->len, ==, 1);
    g_assert_null(result_of(house->latest[1], "line"));

    sx_test_patch(&house->document, "{`run`: {`dt`: 0.1}}");
    settle(house);
    g_assert_cmpuint(house->latest[1]->failures->len, ==, 0);
}

/* Were the run of a thousand million steps not given up, this would outlast the test's time limit.
 */
static void test_long_run_is_overtaken(House *house, const void *data)
{
    sx_test_patch(&house->document, "{`run`: {`t_end`: 1e7}}");
    show(house);
    while (!house->latest[1])
        g_main_context_iteration(NULL, true);
    g_assert_false(house->fresh[1]);

    sx_test_patch(&house->document, "{`run`: {`t_end`: 1}}");
    settle(house);
    g_assert_cmpfloat(sx_test_cell(result_of(house->latest[1], "line"), "t", -1), ==, 1);
}

int main(int argc, char **argv)
{
    sx_test_init(&argc, &argv);
    g_test_add("/stage/drag", House, NULL, set_up, test_drag, tear_down);
    g_test_add("/stage/only-what-changed", House, NULL, set_up, test_only_what_changed, tear_down);
    g_test_add("/stage/failure-and-recovery", House, NULL, set_up, test_failure_and_recovery,
               tear_down);
    g_test_add("/stage/long-run-is-overtaken", House, NULL, set_up, test_long_run_is_overtaken,
               tear_down);
    return g_test_run();
}
