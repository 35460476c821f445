# Replays São Paulo through eight agents, an estimator and a subscriber, with keys, and ends by itself:
#
#     cd deploy && docker-compose build && docker-compose up        (or: docker compose ...)
#
# `docker-compose --profile dashboard up` also serves http://127.0.0.1:7463, until it is stopped.
# With no real RBMC files in ./rbmc or IONWATCH_RBMC, the night is SIMULATED. See docs/services.md.
x-container: &container
  image: ${IONWATCH_IMAGE:-ionwatch}
  entrypoint: [replay-role]
  read_only: true
  cap_drop: [ALL]
  volumes:
    - ${IONWATCH_RBMC:-./rbmc}:/data:ro
    - keys:/keys:ro
  depends_on:
    keys: {condition: service_completed_successfully}

x-agent: &agent
  <<: *container
  entrypoint: [replay-role, agent]

volumes:
  keys:

services:
  # One volume holds every secret, which suits only a demonstration: in the field each stays on its machine.
  keys:
    <<: *container
    build:
      context: ..
      dockerfile: deploy/Dockerfile
      args:
        BASE_IMAGE: ${IONWATCH_BASE_IMAGE:-debian:12-slim}
        PREBUILT: ${IONWATCH_PREBUILT:-}
    command: keys
    volumes: ["keys:/keys"]
    depends_on: []

  estimator:
    <<: *container
    command: estimator --subscribers 1 --speed ${IONWATCH_SPEED:-200}

  subscriber:
    <<: *container
    command: subscriber ${IONWATCH_SUBSCRIBE:---site SBGR --changes}

  dashboard:
    <<: *container
    profiles: [dashboard]
    command: dashboard
    ports: ["${IONWATCH_DASHBOARD:-127.0.0.1:7463}:7463"]

  agent-chpi: {<<: *agent, command: [CHPI]}
  agent-eesc: {<<: *agent, command: [EESC]}
  agent-mgin: {<<: *agent, command: [MGIN]}
  agent-neia: {<<: *agent, command: [NEIA]}
  agent-poli: {<<: *agent, command: [POLI]}
  agent-sjsp: {<<: *agent, command: [SJSP]}
  agent-spbo: {<<: *agent, command: [SPBO]}
  agent-uba1: {<<: *agent, command: [UBA1]}
