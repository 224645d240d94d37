/* The editing half of value.h: setting by path, and merge patches. */
#include "base/value.h"

/* A copy of `parent` in which `key` is `item`, or is removed if that is absent. */
static SxValue *with_item(const SxValue *parent, const char *key, SxValue *item)
{
    bool array = sx_value_type(parent) == SX_VALUE_ARRAY || (!parent && g_str_equal(key, "-"));
    size_t position = sx_value_find(parent, key);
    SxValueBuilder builder = {0};

    for (size_t i = 0; i < sx_value_length(parent); i++)
        sx_value_builder_add(&builder, sx_value_key(parent, i),
                             i == position ? item : sx_value_ref(sx_value_at(parent, i)));
    if (position == SX_NONE)
        sx_value_builder_add(&builder, array ? NULL : key, item);
    return sx_value_builder_end(&builder, array ? SX_VALUE_ARRAY : SX_VALUE_OBJECT);
}

static SxValue *with_path(const SxValue *parent, char *const *keys, SxValue *item)
{
    if (!*keys)
        return item;
    const SxValue *child = sx_value_member(parent, *keys);
    if (!child && !item)
        return sx_value_ref(parent);
    return with_item(parent, *keys, with_path(child, keys + 1, item));
}

void sx_value_set(SxValue **root, SxValue *item, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    g_autofree char *path = g_strdup_vprintf(format, arguments);
    va_end(arguments);

    g_auto(GStrv) keys = g_strsplit(path, "/", -1);
    g_autoptr(SxValue) old = *root;
    *root = with_path(old, keys, item);
}

static SxValue *patched(const SxValue *base, const SxValue *patch)
{
    if (!patch)
        return sx_value_ref(base);
    if (sx_value_type(patch) == SX_VALUE_NULL)
        return NULL;
    if (sx_value_type(patch) != SX_VALUE_OBJECT)
        return sx_value_ref(patch);

    SxValue *result =
        sx_value_type(base) >= SX_VALUE_ARRAY ? sx_value_ref(base) : sx_value_new_object(NULL);
    for (size_t i = 0; i < sx_value_length(patch); i++) {
        const char *key = sx_value_key(patch, i);
        g_autoptr(SxValue) old = result;
        result = with_item(old, key, patched(sx_value_member(old, key), sx_value_at(patch, i)));
    }
    return result;
}

void sx_value_patch(SxValue **root, const SxValue *patch)
{
    g_autoptr(SxValue) old = *root;

    *root = patched(old, patch);
}

void sx_value_overlay(SxValue **patch, const SxValue *later)
{
    if (sx_value_type(*patch) != SX_VALUE_OBJECT || sx_value_type(later) != SX_VALUE_OBJECT) {
        if (sx_value_type(*patch) == SX_VALUE_ARRAY && sx_value_type(later) == SX_VALUE_OBJECT)
            sx_value_patch(patch, later);
        else if (later)
            sx_value_assign(patch, later);
        return;
    }
    for (size_t i = 0; i < sx_value_length(later); i++) {
        g_autoptr(SxValue) old = *patch;
        SxValue *item = sx_value_ref(sx_value_member(old, sx_value_key(later, i)));
        sx_value_overlay(&item, sx_value_at(later, i));
        *patch = with_item(old, sx_value_key(later, i), item);
    }
}

SxValue *sx_value_invert_patch(const SxValue *base, const SxValue *patch)
{
    if (!base)
        return sx_value_new_null();
    if (sx_value_type(patch) != SX_VALUE_OBJECT || sx_value_type(base) < SX_VALUE_ARRAY)
        return sx_value_ref(base);

    SxValueBuilder builder = {0};
    for (size_t i = 0; i < sx_value_length(patch); i++) {
        const char *key = sx_value_key(patch, i);
        sx_value_builder_add(
            &builder, key,
            sx_value_invert_patch(sx_value_member(base, key), sx_value_at(patch, i)));
    }
    return sx_value_builder_end(&builder, SX_VALUE_OBJECT);
}

bool sx_value_satisfies(const SxValue *value, const SxValue *patch)
{
    g_autoptr(SxValue) result = patched(value, patch);

    return sx_value_equal(value, result);
}
