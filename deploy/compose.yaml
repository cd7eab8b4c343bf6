# A server, and a client that renders a recording on it. Run `./dev package` and `deploy/make-secrets` first.
#
#   docker compose -f deploy/compose.yaml up -d server
#   docker compose -f deploy/compose.yaml run --rm render scene.glr --out frames
#
# The recording and the frames are in the folder that you run the second command in.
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
    environment:
      GLRELAY_SERVER: server:7421
      GLRELAY_TLS_NAME: glrelay
      GLRELAY_TLS_CA: /run/ca.crt
      GLRELAY_TOKEN_FILE: /run/token
    volumes: ["./secrets/ca.crt:/run/ca.crt:ro", "./secrets/tokens:/run/token:ro", "${PWD}:/job"]
    working_dir: /job
    entrypoint: [glrelay, render]
