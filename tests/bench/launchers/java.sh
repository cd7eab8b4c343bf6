#!/bin/sh
# Debian packages: default-jdk
# Java 2D draws shapes, text and an image through its OpenGL pipeline. STILL=1 holds one pose.
# shellcheck source=tests/bench/launchers/private_home.sh
. "$(dirname "$0")/private_home.sh"
# Java takes the home folder from the password file, and would fall back to X11 without a word.
/usr/bin/java -Duser.home="$tmp" -Dsun.java2d.opengl=True "$here/java_scene.java" | grep 'OpenGL pipeline enabled'
