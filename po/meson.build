# build-aux/update-po gathers the messages, since the lessons' are not in a form that xgettext reads.
translations = i18n.gettext(meson.project_name())[0]
