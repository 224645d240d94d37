# What the scripts beside this one share: finding packages and building. Source it from bash.

top=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)

# The Debian packages of the named groups in packages.txt.
packages_of() {
    local group
    for group; do
        sed -n "s/^$group: *//p" "$top/build-aux/packages.txt"
    done | tr ' ' '\n' | sort -u
}

is_installed() {
    [ "$(dpkg-query -W -f '${db:Status-Status}' "$1" 2>/dev/null)" = installed ]
}

install_with_apt() {
    local as_root=()
    echo "Installing: $*"
    if [ "$(id -u)" != 0 ]; then
        if ! command -v sudo >/dev/null; then
            echo "This needs root, and there is no sudo. As root, run: apt-get install $*" >&2
            return 1
        fi
        as_root=(sudo)
    fi
    "${as_root[@]}" apt-get update -qq
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
        apt-get install -qq --no-install-recommends "$@" >/dev/null
}

# Without apt the names differ, so this looks for the tools and libraries themselves.
check_elsewhere() {
    local missing=() name tools=(cc meson ninja pkg-config msgfmt)
    [[ " $* " == *" test "* ]] && tools+=(Xvfb xdotool openbox dbus-run-session)
    for name in "${tools[@]}"; do
        command -v "$name" >/dev/null || missing+=("$name")
    done
    for name in gtk4 libadwaita-1 gtksourceview-5 gsl json-glib-1.0; do
        pkg-config --exists "$name" 2>/dev/null || missing+=("$name")
    done
    [ ${#missing[@]} = 0 ] && return
    {
        echo "Missing: ${missing[*]}"
        echo "Please install your distribution's equivalents of these Debian packages:"
        packages_of "$@" | sed 's/^/  /'
    } >&2
    return 1
}

# Installs what is missing from the named groups, and nothing if all is there.
require() {
    local missing=() package
    if ! command -v apt-get >/dev/null || ! command -v dpkg-query >/dev/null; then
        check_elsewhere "$@"
        return
    fi
    for package in $(packages_of "$@"); do
        is_installed "$package" || missing+=("$package")
    done
    [ ${#missing[@]} = 0 ] || install_with_apt "${missing[@]}"
}

# configure FOLDER [MESON OPTION]...
configure() {
    local folder=$top/$1 log
    shift
    [ -f "$folder/build.ninja" ] && return
    log=$(meson setup "$folder" "$top" "$@" 2>&1) || {
        echo "$log" >&2
        return 1
    }
}
