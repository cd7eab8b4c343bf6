#!/bin/sh
# Debian packages: python3-pyqtgraph python3-pyqt5 python3-pyqt5.qtopengl python3-opengl
# pyqtgraph's 3D view orbits a surface and a scatter plot. STILL=1 holds one pose.
# shellcheck source=tests/bench/launchers/private_home.sh
. "$(dirname "$0")/private_home.sh"
PYQTGRAPH_QT_LIB=PyQt5 /usr/bin/python3 "$here/pyqtgraph_scene.py"
