expr_sources = files(
  'algebra.c',
  'builtins.c',
  'columns.c',
  'derivative.c',
  'formula.c',
  'graph.c',
  'influence.c',
  'interpreter.c',
  'interval.c',
  'jacobian.c',
  'jumps.c',
  'kernel.c',
  'lanes.c',
  'limit.c',
  'loop.c',
  'lowering-projection.c',
  'lowering.c',
  'machine.c',
  'narrow.c',
  'native.c',
  'op.c',
  'parser.c',
  'powers.c',
  'projection.c',
  'relax.c',
  'schedule-bundles.c',
  'schedule-emit.c',
  'schedule-sums.c',
  'schedule.c',
  'scope-size.c',
  'scope-unknown.c',
  'scope.c',
  'switches.c',
  'syntax.c',
  'tape.c',
)
expr_sources += custom_target(output: 'arc-tangents.inc', command: make_table)
expr_sources += custom_target(output: 'sines.inc', command: make_table)

expr_deps = [base_dep]
expr_args = []
kernels = []

# The vector interpreter is compiled once more for each wider vector, and chosen at run time.
if get_option('wide_vectors') and host_machine.cpu_family() == 'x86_64' and cc.has_header('sys/platform/x86.h')
  mvec_dep = cc.find_library('mvec', required: false)
  if mvec_dep.found() and cc.has_function('_ZGVdN4v_tanh', dependencies: mvec_dep)
    expr_deps += mvec_dep
    expr_args += '-DSX_HAVE_LIBMVEC'
  endif
  expr_args += '-DSX_HAVE_X86_KERNELS'
  foreach name, flags : {'AVX2': ['-mavx2'], 'AVX512': ['-mavx512f', '-mavx512dq']}
    kernels += static_library('sx-kernel-' + name.to_lower(), 'kernel.c',
      c_args: expr_args + flags + ['-DSX_KERNEL_' + name],
      dependencies: expr_deps,
      include_directories: includes,
    )
  endforeach
endif

# Zydis encodes the instructions of native code. It comes without a file for pkg-config.
zydis_dep = cc.find_library('Zydis',
  has_headers: 'Zydis/Encoder.h',
  required: get_option('native_code').require(
    host_machine.cpu_family() == 'x86_64' and cc.sizeof('void *') == 8 and cc.has_header('sys/platform/x86.h'),
  ),
)
if zydis_dep.found()
  expr_sources += files('x86/assembler.c', 'x86/operations.c', 'x86/translate.c')
  expr_deps += zydis_dep
  expr_args += '-DSX_HAVE_ZYDIS'
endif

expr_dep = declare_dependency(
  link_with: static_library('sx-expr', expr_sources,
    c_args: expr_args,
    c_pch: glib_pch,
    link_whole: kernels,
    dependencies: expr_deps,
    include_directories: includes,
  ),
  dependencies: expr_deps,
  include_directories: includes,
)
