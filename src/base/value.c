#include "base/value.h"

#include "base/random.h"

typedef struct {
    char *key; /* NULL in an array */
    SxValue *value;
} Item;

/* An object with more members than this has a hash table after its items. */
enum {
    MAX_UNINDEXED = 16
};

/* One more than the position of an item; 0 is empty. */
typedef uint32_t Slot;

struct SxValue {
    gatomicrefcount references;
    SxValueType type;
    uint64_t hash;
    union {
        double number; /* also a boolean */
        char *string;
        size_t length;
    };
    Item items[];
};

static bool is_container(const SxValue *value)
{
    return value && value->type >= SX_VALUE_ARRAY;
}

static uint64_t hash_bytes(const char *bytes, size_t size)
{
    uint64_t hash = 0xcbf29ce484222325; /* FNV-1a */

    for (size_t i = 0; i < size; i++)
        hash = (hash ^ (unsigned char)bytes[i]) * 0x100000001b3;
    return hash;
}

static uint64_t hash_string(const char *string)
{
    return hash_bytes(string, strlen(string));
}

static size_t count_slots(SxValueType type, size_t length)
{
    return type == SX_VALUE_OBJECT && length > MAX_UNINDEXED ? 2 * length + 1 : 0;
}

static bool is_key(const char *name, const char *key, size_t size)
{
    return name && strncmp(name, key, size) == 0 && name[size] == '\0';
}

/* The slot that holds a key, or the empty one where it would go. */
static Slot *find_slot(const SxValue *object, const char *key, size_t size)
{
    Slot *slots = (Slot *)(object->items + object->length);
    size_t n_slots = count_slots(object->type, object->length);
    size_t i = sx_random_key(hash_bytes(key, size), 0) % n_slots;

    while (slots[i] && !is_key(object->items[slots[i] - 1].key, key, size))
        i = (i + 1) % n_slots;
    return &slots[i];
}

static SxValue *value_new(SxValueType type, uint64_t content, size_t length)
{
    SxValue *value =
        g_malloc0(sizeof *value + length * sizeof(Item) + count_slots(type, length) * sizeof(Slot));

    g_atomic_ref_count_init(&value->references);
    value->type = type;
    value->hash = sx_random_key(content, type);
    return value;
}

SxValue *sx_value_new_null(void)
{
    return value_new(SX_VALUE_NULL, 0, 0);
}

SxValue *sx_value_new_boolean(bool truth)
{
    SxValue *value = value_new(SX_VALUE_BOOLEAN, truth, 0);

    value->number = truth;
    return value;
}

SxValue *sx_value_new_number(double number)
{
    number += 0.0; /* there is one zero */

    SxValue *value = value_new(SX_VALUE_NUMBER, sx_bits_of(number), 0);
    value->number = number;
    return value;
}

SxValue *sx_value_new_string(const char *string)
{
    if (!string)
        return NULL;

    char *valid = g_utf8_make_valid(string, -1);
    SxValue *value = value_new(SX_VALUE_STRING, hash_string(valid), 0);
    value->string = valid;
    return value;
}

SxValue *sx_value_new_numbers(const double *numbers, size_t count)
{
    SxValueBuilder builder = {0};

    for (size_t i = 0; i < count; i++)
        sx_value_builder_add(&builder, NULL, sx_value_new_number(numbers[i]));
    return sx_value_builder_end(&builder, SX_VALUE_ARRAY);
}

SxValue *sx_value_new_strings(const char *const *strings)
{
    SxValueBuilder builder = {0};

    for (; strings && *strings; strings++)
        sx_value_builder_add(&builder, NULL, sx_value_new_string(*strings));
    return sx_value_builder_end(&builder, SX_VALUE_ARRAY);
}

SxValue *sx_value_new_text(const char *text)
{
    enum {
        MAX_LINES = 100000
    };
    g_auto(GStrv) lines = g_strsplit(text, "\n", MAX_LINES);

    return g_strv_length(lines) < MAX_LINES ? sx_value_new_strings((const char *const *)lines)
                                            : sx_value_new_string(text);
}

SxValue *sx_value_new_range(SxRange range)
{
    return sx_value_new_numbers((double[]){range.low, range.high}, 2);
}

SxValue *sx_value_new_object(const char *key, ...)
{
    SxValueBuilder builder = {0};
    va_list arguments;

    va_start(arguments, key);
    for (; key; key = va_arg(arguments, const char *))
        sx_value_builder_add(&builder, key, va_arg(arguments, SxValue *));
    va_end(arguments);
    return sx_value_builder_end(&builder, SX_VALUE_OBJECT);
}

void sx_value_builder_add(SxValueBuilder *builder, const char *key, SxValue *item)
{
    if (!item)
        return;
    if (!builder->items)
        builder->items = g_array_new(false, false, sizeof(Item));
    Item entry = {g_strdup(key), item};
    g_array_append_val(builder->items, entry);
}

SxValue *sx_value_builder_end(SxValueBuilder *builder, SxValueType type)
{
    size_t length = builder->items ? builder->items->len : 0;
    SxValue *value = value_new(type, 0, length);

    value->length = length;
    for (size_t i = 0; i < length; i++) {
        Item item = value->items[i] = g_array_index(builder->items, Item, i);
        /* A sum, so that the order of an object's members does not matter. */
        value->hash += sx_random_key(item.value->hash, item.key ? hash_string(item.key) : i);
        if (item.key && count_slots(type, length))
            *find_slot(value, item.key, strlen(item.key)) = (Slot)i + 1;
    }
    g_clear_pointer(&builder->items, g_array_unref);
    return value;
}

void sx_value_builder_clear(SxValueBuilder *builder)
{
    sx_value_unref(sx_value_builder_end(builder, SX_VALUE_ARRAY));
}

SxValue *sx_value_ref(const SxValue *value)
{
    SxValue *shared = (SxValue *)value;

    if (shared)
        g_atomic_ref_count_inc(&shared->references);
    return shared;
}

void sx_value_unref(SxValue *value)
{
    if (!value || !g_atomic_ref_count_dec(&value->references))
        return;
    if (value->type == SX_VALUE_STRING)
        g_free(value->string);
    for (size_t i = 0; i < sx_value_length(value); i++) {
        g_free(value->items[i].key);
        sx_value_unref(value->items[i].value);
    }
    g_free(value);
}

void sx_value_assign(SxValue **slot, const SxValue *value)
{
    SxValue *old = *slot;

    *slot = sx_value_ref(value);
    sx_value_unref(old);
}

SxValueType sx_value_type(const SxValue *value)
{
    return value ? value->type : SX_VALUE_ABSENT;
}

size_t sx_value_length(const SxValue *value)
{
    return is_container(value) ? value->length : 0;
}

const SxValue *sx_value_at(const SxValue *value, size_t index)
{
    return index < sx_value_length(value) ? value->items[index].value : NULL;
}

const char *sx_value_key(const SxValue *object, size_t index)
{
    return index < sx_value_length(object) ? object->items[index].key : NULL;
}

/* sx_value_find() for a key that is `size` bytes of a path. */
static size_t find(const SxValue *value, const char *key, size_t size)
{
    bool array = sx_value_type(value) == SX_VALUE_ARRAY;

    if (array && size > 0 && strspn(key, "0123456789") == size) {
        uint64_t index = g_ascii_strtoull(key, NULL, 10);
        return index < value->length ? index : SX_NONE;
    }
    if (count_slots(sx_value_type(value), sx_value_length(value))) {
        Slot slot = *find_slot(value, key, size);
        return slot ? slot - 1 : SX_NONE;
    }
    for (size_t i = 0; i < sx_value_length(value); i++) {
        const Item *item = &value->items[i];
        const char *name = item->key;
        if (array && item->value->type == SX_VALUE_OBJECT)
            name = sx_value_string(item->value, "id", NULL);
        if (is_key(name, key, size))
            return i;
    }
    return SX_NONE;
}

size_t sx_value_find(const SxValue *value, const char *key)
{
    return key ? find(value, key, strlen(key)) : SX_NONE;
}

const SxValue *sx_value_member(const SxValue *value, const char *key)
{
    return sx_value_at(value, sx_value_find(value, key));
}

const SxValue *sx_value_get(const SxValue *value, const char *path)
{
    while (value && path && *path) {
        size_t size = strcspn(path, "/");
        value = sx_value_at(value, find(value, path, size));
        path += size + (path[size] == '/');
    }
    return value;
}

bool sx_value_boolean(const SxValue *value, const char *path, bool fallback)
{
    value = sx_value_get(value, path);
    return sx_value_type(value) == SX_VALUE_BOOLEAN ? value->number != 0 : fallback;
}

double sx_value_number(const SxValue *value, const char *path, double fallback)
{
    value = sx_value_get(value, path);
    return sx_value_type(value) == SX_VALUE_NUMBER ? value->number : fallback;
}

const char *sx_value_string(const SxValue *value, const char *path, const char *fallback)
{
    value = sx_value_get(value, path);
    return sx_value_type(value) == SX_VALUE_STRING ? value->string : fallback;
}

bool sx_value_range(const SxValue *value, const char *path, SxRange *range)
{
    value = sx_value_get(value, path);
    SxRange read = {sx_value_number(value, "0", NAN), sx_value_number(value, "1", NAN)};

    if (!(read.low < read.high) || !isfinite(sx_range_span(read)))
        return false;
    *range = read;
    return true;
}

char *sx_value_text(const SxValue *value, const char *path)
{
    value = sx_value_get(value, path);
    if (sx_value_type(value) != SX_VALUE_ARRAY)
        return g_strdup(sx_value_string(value, NULL, NULL));

    GString *text = g_string_new(NULL);
    for (size_t i = 0; i < value->length; i++) {
        g_string_append(text, i > 0 ? "\n" : "");
        g_string_append(text, sx_value_string(value->items[i].value, NULL, ""));
    }
    return g_string_free(text, false);
}

uint64_t sx_value_hash(const SxValue *value)
{
    return value ? value->hash : 0;
}

bool sx_value_equal(const SxValue *a, const SxValue *b)
{
    if (a == b)
        return true;
    if (!a || !b || a->hash != b->hash || a->type != b->type)
        return false;
    if (a->type == SX_VALUE_STRING)
        return g_str_equal(a->string, b->string);
    if (!is_container(a))
        return true; /* the hash of a number is a bijection of its bits */
    if (a->length != b->length)
        return false;

    for (size_t i = 0; i < a->length; i++) {
        const char *key = a->items[i].key;
        bool aligned = g_strcmp0(key, b->items[i].key) == 0;
        if (!sx_value_equal(a->items[i].value,
                            aligned ? b->items[i].value : sx_value_member(b, key)))
            return false;
    }
    return true;
}

size_t sx_value_find_name(const SxValue *object, const char *name)
{
    if (sx_value_type(object) != SX_VALUE_OBJECT)
        return SX_NONE;

    size_t found = sx_value_find(object, name);
    for (size_t i = 0; found == SX_NONE && i < object->length; i++)
        if (sx_name_equal(object->items[i].key, name))
            found = i;
    return found;
}

GStrv sx_value_keys(const SxValue *object)
{
    size_t count = sx_value_type(object) == SX_VALUE_OBJECT ? sx_value_length(object) : 0;
    GStrv keys = g_new0(char *, count + 1);

    for (size_t i = 0; i < count; i++)
        keys[i] = g_strdup(sx_value_key(object, i));
    return keys;
}
