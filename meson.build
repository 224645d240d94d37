project('separatrix', 'c',
  version: '0.1.0',
  license: 'GPL-3.0-or-later',
  meson_version: '>= 1.0.0',
  default_options: ['c_std=c17', 'warning_level=2', 'buildtype=debugoptimized'],
)

cc = meson.get_compiler('c')
fs = import('fs')
gnome = import('gnome')
i18n = import('i18n')
python = find_program('python3')

app_id = 'org.separatrix.Separatrix'

config = configuration_data()
config.set_quoted('SX_APP_ID', app_id)
config.set_quoted('SX_VERSION', meson.project_version())
config.set_quoted('SX_LOCALE_DIR', get_option('prefix') / get_option('localedir'))
config.set_quoted('GETTEXT_PACKAGE', meson.project_name())
configure_file(output: 'config.h', configuration: config)

add_project_arguments(
  '-D_GNU_SOURCE',
  '-DG_LOG_DOMAIN="Separatrix"',
  '-DGLIB_VERSION_MIN_REQUIRED=GLIB_VERSION_2_74',
  cc.get_supported_arguments(
    # A fused multiply-add must be asked for, or results would depend on the compiler.
    '-ffp-contract=off',
    '-fno-math-errno',
    '-Wformat=2',
    '-Wmissing-prototypes',
    '-Wpointer-arith',
    '-Wshadow',
    '-Wstrict-prototypes',
    '-Wundef',
    '-Wvla',
    '-Wwrite-strings',
    '-Wno-missing-field-initializers',
    '-Wno-unused-parameter',
  ),
  language: 'c',
)

gio_dep = dependency('gio-2.0', version: '>= 2.74')
gsl_dep = dependency('gsl', version: '>= 2.7')
json_dep = dependency('json-glib-1.0', version: '>= 1.6')
pango_dep = dependency('pangocairo')
m_dep = cc.find_library('m', required: false)

includes = include_directories('.', 'src')
make_registry = [python, files('build-aux/make-registry.py'), '@OUTPUT@']
make_table = [python, files('build-aux/make-table.py'), '@OUTPUT@']

subdir('po')
subdir('data')
subdir('ui')
subdir('src')
if get_option('tests')
  subdir('tests')
endif

install_subdir('docs', install_dir: get_option('datadir') / 'doc' / meson.project_name(), strip_directory: true)
