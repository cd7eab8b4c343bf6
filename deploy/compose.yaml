# A server, a client that renders a recording on it, and a desktop for a browser in front of it.
# Run `./dev package` and `deploy/make-secrets` first.
#
#   docker compose -f deploy/compose.yaml up -d server
#   docker compose -f deploy/compose.yaml run --rm render scene.glr --out frames
#   GLRELAY_PACKAGES=meshlab GLRELAY_PROGRAM=meshlab docker compose -f deploy/compose.yaml --profile desktop up
#
# The recording and the frames are in the folder that you run the command in, and the desktop's URL is in its log.
services:
  server:
    build:
      context: ../build/packages
      dockerfile: ../../deploy/server.Containerfile
    # The secrets are readable by their owner alone.
    user: "${GLRELAY_USER:-1000:1000}"
    volumes: ["./secrets:/etc/glrelay:ro"]
    ports: ["127.0.0.1:7421:7421", "127.0.0.1:7422:7422"]
    read_only: true
    tmpfs: [/tmp]
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    stop_grace_period: 35s
    healthcheck:
      test: [CMD, glrelay, status, --tls-ca, /etc/glrelay/ca.crt, --token-file, /etc/glrelay/tokens]
      interval: 10s

  render:
    profiles: [client]
    build:
      context: ../build/packages
      dockerfile: ../../deploy/client.Containerfile
    user: "${GLRELAY_USER:-1000:1000}"
    depends_on:
      server: {condition: service_healthy}
    environment: &to-server
      GLRELAY_SERVER: server:7421
      GLRELAY_TLS_NAME: glrelay
      GLRELAY_TLS_CA: /run/ca.crt
      GLRELAY_TOKEN_FILE: /run/token
    volumes: ["./secrets/ca.crt:/run/ca.crt:ro", "./secrets/tokens:/run/token:ro", "${PWD}:/job"]
    working_dir: /job
    entrypoint: [glrelay, render]

  desktop:
    profiles: [desktop]
    build:
      context: ../build/packages
      dockerfile: ../../deploy/desktop.Containerfile
      additional_contexts: {glrelay-client: "service:render"}
      args: {PACKAGES: "${GLRELAY_PACKAGES:-mesa-utils}"}
    command: ${GLRELAY_PROGRAM:-glxgears}
    user: "${GLRELAY_USER:-1000:1000}"
    depends_on:
      server: {condition: service_healthy}
    # The URL in its log has this name.
    hostname: localhost
    ports: ["127.0.0.1:7423:7423"]
    environment: *to-server
    volumes:
      - ./secrets/ca.crt:/run/ca.crt:ro
      - ./secrets/tokens:/run/token:ro
      - ./secrets/page.crt:/run/page.crt:ro
      - ./secrets/page.key:/run/page.key:ro
      - ${PWD}:/job
    working_dir: /job
    read_only: true
    tmpfs: [/tmp]
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
