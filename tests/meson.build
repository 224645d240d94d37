test_env = environment({
  'G_DEBUG': 'fatal-warnings',
  'G_SLICE': 'always-malloc',
  'G_TEST_SRCDIR': meson.current_source_dir(),
  'G_TEST_BUILDDIR': meson.current_build_dir(),
  'GSETTINGS_BACKEND': 'memory',
  'LSAN_OPTIONS': 'print_suppressions=0:suppressions=' + meson.current_source_dir() / 'leaks.supp',
  'LC_ALL': 'C.UTF-8',
})

top_dep = plot_dep
support_sources = run_command(list_files, meson.current_source_dir(), 'support/*.c', check: true).stdout().split()
support_dep = declare_dependency(
  link_with: static_library('sx-test-support', support_sources, dependencies: top_dep),
  dependencies: top_dep,
  include_directories: include_directories('.'),
)

foreach source : run_command(list_files, meson.current_source_dir(), '*/test-*.c', check: true).stdout().split()
  suite = fs.parent(source)
  name = suite + '-' + fs.stem(source).substring(5)
  test(name, executable(name, source, dependencies: support_dep),
    suite: suite, env: test_env, protocol: 'tap', depends: cli, timeout: 240)
endforeach

foreach source : run_command(list_files, meson.current_source_dir(), 'bench/bench-*.c', check: true).stdout().split()
  executable(fs.stem(source), source, dependencies: support_dep)
endforeach

subdir('gui')
