# A desktop for a browser, with no GL driver in it. Build the client's image first, and name the program's packages.
#
#   buildah build -f deploy/desktop.Containerfile --build-arg PACKAGES=meshlab -t glrelay-desktop build/packages
ARG CLIENT=glrelay-client
FROM ${CLIENT}

ARG PACKAGES=mesa-utils
RUN apt-get update \
    && DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends \
        tigervnc-standalone-server openbox novnc python3-aiohttp fonts-dejavu-core ${PACKAGES} \
    && apt-get clean && rm -rf /var/lib/apt/lists/*

USER 7421:7421
ENV HOME=/tmp
EXPOSE 7423
# A container's loopback is its own, so the page is on every address, which needs TLS.
ENTRYPOINT ["glrelay", "web", "--listen", "0.0.0.0:7423", "--page-cert", "/run/page.crt", "--page-key", "/run/page.key", "--"]
CMD ["glxgears"]
