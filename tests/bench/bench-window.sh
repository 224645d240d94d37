#!/bin/bash
# Runs window.c, which needs a display, on a virtual desktop.
here=$(dirname "$0")
exec "$here/../gui/desktop" "${G_TEST_BUILDDIR:-$here/../../build/tests}/gui/bench-window"
