# Each of these runs on a virtual display of its own.
desktop = find_program('desktop')
gui_schema = custom_target(input: schema, output: 'gschemas.compiled', command: compile_schema)
harness_dep = declare_dependency(
  link_with: static_library('sx-test-harness', 'harness.c', dependencies: app_dep),
  dependencies: app_dep,
  include_directories: include_directories('.'),
)

foreach name : ['lessons', 'monkey']
  program = executable('gui-' + name, name + '.c', dependencies: harness_dep, link_depends: gui_schema)
  test('gui-' + name, desktop, args: program, suite: 'gui', env: test_env, protocol: 'tap', timeout: 600)
endforeach

executable('bench-window', '../bench/window.c', dependencies: harness_dep, link_depends: gui_schema)

# Debian's pyatspi is for the system's own Python.
test('gui-window', desktop,
  args: [find_program('/usr/bin/python3', 'python3').full_path(), '-B', files('test_window.py'), app],
  suite: 'gui', env: {'MANAGER': '1', 'GTK_A11Y': 'atspi', 'LC_ALL': 'C.UTF-8', 'G_SLICE': 'always-malloc'}, timeout: 600)
