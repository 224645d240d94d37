datadir = get_option('datadir')

desktop_files = {}
foreach suffix, folder : {'.desktop': 'applications', '.metainfo.xml': 'metainfo', '.xml': 'mime/packages'}
  desktop_files += {suffix: i18n.merge_file(
    input: app_id + suffix + '.in',
    output: app_id + suffix,
    type: suffix == '.desktop' ? 'desktop' : 'xml',
    po_dir: meson.project_source_root() / 'po',
    install: true,
    install_dir: datadir / folder,
  )}
endforeach

install_data('../../ui/icons/scalable/apps' / app_id + '.svg', install_dir: datadir / 'icons/hicolor/scalable/apps')
install_man('../man/separatrix.1', '../man/separatrix-cli.1')
gnome.post_install(glib_compile_schemas: true)
