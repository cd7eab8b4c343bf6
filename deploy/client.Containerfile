# A base for programs that render on a server, with no Mesa in it. Add the program, and set GLRELAY_SERVER.
#
#   buildah build -f deploy/client.Containerfile -t glrelay-client build/packages
ARG BASE=debian:12-slim
FROM ${BASE}

# Debian's libGL and libEGL depend on Mesa by name. An empty package stands in for it, also for what is installed later.
RUN --mount=type=bind,target=/packages \
    mkdir -p /tmp/stand-in/DEBIAN \
    && printf '%s\n' 'Package: glrelay-instead-of-mesa' 'Version: 1' 'Architecture: all' 'Maintainer: glrelay' \
        'Provides: libglx-mesa0, libegl-mesa0, libgl1-mesa-dri' 'Description: glrelay is the GL driver here' \
        > /tmp/stand-in/DEBIAN/control \
    && dpkg-deb --build /tmp/stand-in && dpkg --install /tmp/stand-in.deb \
    && apt-get update \
    && DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends \
        /packages/glrelay-client_*.deb libgl1 libegl1 libgles2 libopengl0 \
    && apt-get clean && rm -rf /var/lib/apt/lists/* /tmp/stand-in*

ENV LD_LIBRARY_PATH=/usr/lib/glrelay:/usr/lib/glrelay/osmesa \
    __GLX_VENDOR_LIBRARY_NAME=glrelay \
    __EGL_VENDOR_LIBRARY_FILENAMES=/usr/lib/glrelay/egl_vendor.json
