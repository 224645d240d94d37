/* Undo, merging, and the arranging of panels. */
#include "document/arrange.h"
#include "document/history.h"
#include "document/panel.h"
#include "support/support.h"

static void assert_json(const SxValue *value, const char *expected)
{
    g_autoptr(SxValue) parsed = sx_test_json(expected);
    g_autofree char *actual_text = sx_json_print(value), *expected_text = sx_json_print(parsed);

    g_assert_cmpstr(actual_text, ==, expected_text);
}

static void record(SxHistory *history, const char *patch, const char *gesture)
{
    g_autoptr(SxValue) document = sx_value_ref(sx_history_present(history));

    sx_test_patch(&document, patch);
    sx_history_record(history, document, gesture);
}

static void test_steps(void)
{
    g_autoptr(SxValue) start = sx_test_json("{`seed`: 0}");
    g_autoptr(SxHistory) history = sx_history_new(start);

    record(history, "{`view`: `b`, `clock`: 1}", NULL);
    g_assert_false(sx_history_can_undo(history));

    record(history, "{`seed`: 1}", "drag");
    record(history, "{`seed`: 2}", "drag");
    sx_history_seal(history);
    record(history, "{`seed`: 3, `clock`: 5}", "drag");

    sx_history_undo(history);
    assert_json(sx_history_present(history), "{`seed`: 2, `view`: `b`, `clock`: 5}");
    sx_history_undo(history);
    g_assert_false(sx_history_differ(sx_history_present(history), start));
    g_assert_false(sx_history_can_undo(history));

    sx_history_redo(history);
    g_assert_cmpfloat(sx_value_number(sx_history_present(history), "seed", NAN), ==, 2);
    record(history, "{`seed`: 4}", "drag");
    g_assert_false(sx_history_can_redo(history));
}

static void test_depth(void)
{
    g_autoptr(SxValue) document = sx_test_json("{}");
    g_autoptr(SxHistory) history = sx_history_new(document);

    for (int i = 1; i <= SX_HISTORY_DEPTH + 7; i++) {
        sx_value_set(&document, sx_value_new_number(i), "seed");
        sx_history_record(history, document, NULL);
    }
    while (sx_history_can_undo(history))
        sx_history_undo(history);
    assert_json(sx_history_present(history), "{`seed`: 7}");
}

static void test_merge(void)
{
    g_autoptr(SxValue) base = sx_test_json("{`p`: {`a`: 1, `b`: 1, `c`: 1, `gone`: 1}}");
    g_autoptr(SxValue) theirs = sx_test_json("{`p`: {`a`: 2, `b`: 1, `c`: 2, `new`: 2}}");
    g_autoptr(SxValue) ours = sx_test_json("{`p`: {`a`: 1, `b`: 3, `c`: 3, `gone`: 1}, `q`: 3}");
    g_autoptr(SxValue) merged = sx_history_merge(base, theirs, ours);

    assert_json(merged, "{`p`: {`a`: 2, `b`: 3, `c`: 2, `new`: 2}, `q`: 3}");
}

static void assert_view(const SxValue *document, const char *expected)
{
    g_autoptr(SxValue) view = sx_document_view(document);
    g_autoptr(SxValue) regions = sx_test_json("[]");

    for (const char *const *key = (const char *const[]){"main", "side", "below", NULL}; *key; key++)
        sx_value_set(&regions, sx_value_ref(sx_value_member(view, *key)), "-");
    assert_json(regions, expected);
}

static void test_arranging(void)
{
    g_autoptr(SxValue) document = sx_test_json("{`panels`: [{`id`: `a`}, {`id`: `b`}]}");
    g_autoptr(SxValue) panel = sx_test_json("{`plot`: `trace`}");

    sx_arrange_add(&document, "a", panel);
    assert_view(document, "[[`a`], [`b`, `a-2`], []]");
    sx_arrange_swap(&document, "a", "a-2");
    sx_arrange_move(&document, "b", "below");
    assert_view(document, "[[`a-2`], [`a`], [`b`]]");

    sx_arrange_send(&document, "a-2", NULL, "Other");
    assert_view(document, "[[`a-2`], [], []]");
    sx_value_set(&document, NULL, "view");
    assert_view(document, "[[`a`], [], [`b`]]");

    /* Adding it again goes to where it is; removing it takes its view away too. */
    sx_arrange_add(&document, "a", panel);
    assert_view(document, "[[`a-2`], [], []]");
    sx_arrange_remove(&document, "a-2");
    assert_view(document, "[[`a`], [], [`b`]]");

    sx_arrange_remove(&document, "a");
    sx_arrange_remove(&document, "b");
    assert_json(sx_value_member(document, "panels"), "[]");
    sx_arrange_add(&document, "c", panel);
    assert_view(document, "[[`c`], [], []]");
}

int main(int argc, char **argv)
{
    sx_test_init(&argc, &argv);
    g_test_add_func("/history/steps", test_steps);
    g_test_add_func("/history/depth", test_depth);
    g_test_add_func("/history/merge", test_merge);
    g_test_add_func("/arrange", test_arranging);
    return g_test_run();
}
