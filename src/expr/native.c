#include "expr/native.h"

#include <sys/mman.h>

#ifdef SX_HAVE_ZYDIS
#include "expr/x86/translate.h"

#include <sys/platform/x86.h>
#endif

size_t sx_native_patience(size_t usual)
{
    const char *wish = g_getenv("SEPARATRIX_NATIVE");

    if (g_strcmp0(wish, "always") == 0)
        return 0;
    return g_strcmp0(wish, "never") == 0 ? SIZE_MAX : usual;
}

static GByteArray *translate(const SxTape *tape, const SxInstruction *program, SxNativeForm form)
{
#ifdef SX_HAVE_ZYDIS
    if (CPU_FEATURE_ACTIVE(AVX))
        return sx_x86_translate(tape, program, form);
#endif
    return NULL;
}

/* The pages are never writable and executable at once. */
static void *map_code(const GByteArray *bytes)
{
    void *code = mmap(NULL, bytes->len, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);

    if (code == MAP_FAILED)
        return NULL;
    memcpy(code, bytes->data, bytes->len);
    if (mprotect(code, bytes->len, PROT_READ | PROT_EXEC) == 0)
        return code;
    munmap(code, bytes->len);
    return NULL;
}

SxNative *sx_native_new(const SxTape *tape, const SxInstruction *program, SxNativeForm form)
{
    g_autoptr(GByteArray) bytes = translate(tape, program, form);
    void *code = bytes ? map_code(bytes) : NULL;

    return code ? g_memdup2(&(SxNative){form, {code}, bytes->len}, sizeof(SxNative)) : NULL;
}

void sx_native_free(SxNative *native)
{
    if (!native)
        return;
    munmap(native->code, native->size);
    g_free(native);
}
