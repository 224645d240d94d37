test_env = environment({
  'G_DEBUG': 'fatal-warnings',
  'G_SLICE': 'always-malloc',
  'G_TEST_SRCDIR': meson.current_source_dir(),
  'G_TEST_BUILDDIR': meson.current_build_dir(),
  # No modules: which are installed varies, and GIO leaks some of them.
  'GIO_MODULE_DIR': meson.current_build_dir() / 'no-modules',
  'GSETTINGS_BACKEND': 'memory',
  'LSAN_OPTIONS': 'print_suppressions=0:suppressions=' + meson.current_source_dir() / 'leaks.supp',
  'LC_ALL': 'C.UTF-8',
})

support_sources = files(
  'support/fuzz.c',
  'support/hand.c',
  'support/panel.c',
  'support/study.c',
  'support/support.c',
  'support/system.c',
)
support_dep = declare_dependency(
  link_with: static_library('sx-test-support', support_sources, dependencies: plot_dep),
  sources: get_option('b_sanitize') == 'thread' ? files('support/tsan.c') : [],
  dependencies: plot_dep,
  include_directories: include_directories('.'),
)

# Each is FOLDER/test-NAME.c.
suites = {
  'base': ['value', 'ziggurat'],
  'cli': ['cli'],
  'document': ['arrange', 'document'],
  'expr': ['evaluate', 'schedule'] + (zydis_dep.found() ? ['native'] : []),
  'fuzz': ['document', 'ode'],
  'lessons': ['classics', 'memory', 'networks', 'small', 'spiking'],
  'model': ['patterns', 'projection', 'rate-network', 'reader', 'spiking', 'xppaut'],
  'plot': ['memory-marks', 'network-marks', 'plot', 'spiking-marks', 'stage'],
  'solve': ['band', 'ensemble', 'solve', 'tableau'],
  'study': ['continuation', 'cycle', 'equilibria', 'general', 'large-equilibria', 'portrait', 'sweep'],
}
evaluator_tests = ['expr-evaluate', 'expr-schedule', 'model-reader', 'solve-solve']
foreach suite, names : suites
  foreach name : names
    program = executable(suite + '-' + name, suite / 'test-' + name + '.c', dependencies: support_dep)
    test(suite + '-' + name, program,
      suite: suite, env: test_env, protocol: 'tap', depends: suite == 'cli' ? cli : [], timeout: 600)

    # Otherwise a test meets native code only in its longest runs.
    if zydis_dep.found() and suite + '-' + name in evaluator_tests
      foreach wish : ['always', 'never']
        env = test_env
        env.set('SEPARATRIX_NATIVE', wish)
        test('-'.join([suite, name, wish, 'native']), program, suite: suite, env: env, protocol: 'tap', timeout: 600)
      endforeach
    endif
  endforeach
endforeach

foreach name : ['continuation', 'frame', 'memory', 'panels', 'portrait', 'ring-frames', 'solve', 'spiking']
  executable('bench-' + name, 'bench/bench-' + name + '.c', dependencies: support_dep)
endforeach

subdir('gui')
