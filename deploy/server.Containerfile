# A glrelay server on Mesa, run by a user of its own. The build context is the folder that `./dev package` fills:
#
#   buildah build -f deploy/server.Containerfile -t glrelay-server build/packages
ARG BASE=debian:12-slim
FROM ${BASE}
# Further Debian packages, such as ffmpeg for "render --video".
ARG PACKAGES=

RUN --mount=type=bind,target=/packages \
    apt-get update \
    && DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends \
        /packages/glrelay-client_*.deb /packages/glrelay-server_*.deb libxext6 ${PACKAGES} \
    && apt-get clean && rm -rf /var/lib/apt/lists/* \
    && useradd --uid 7421 --no-create-home --shell /usr/sbin/nologin glrelay

# Without "graphics", NVIDIA's container toolkit mounts no GL library. Those that it mounts need libxext6.
ENV NVIDIA_DRIVER_CAPABILITIES=graphics,utility

USER 7421:7421
EXPOSE 7421 7422
ENTRYPOINT ["glrelay"]
CMD ["serve", "--listen", "0.0.0.0:7421", "--http", "0.0.0.0:7422", "--log-format", "json", \
     "--tls-cert", "/etc/glrelay/tls.crt", "--tls-key", "/etc/glrelay/tls.key", "--token-file", "/etc/glrelay/tokens"]
