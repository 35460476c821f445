# Replays São Paulo through eight agents, an estimator and a subscriber, and ends by itself:
#
#     cd deploy && docker-compose build && docker-compose up        (or: docker compose ...)
#
# With no real RBMC files in ./rbmc or IONWATCH_RBMC, the night is SIMULATED. See docs/services.md.
x-container: &container
  image: ${IONWATCH_IMAGE:-ionwatch}
  entrypoint: [replay-role]
  read_only: true
  cap_drop: [ALL]
  volumes:
    - ${IONWATCH_RBMC:-./rbmc}:/data:ro

x-agent: &agent
  <<: *container
  entrypoint: [replay-role, agent, --estimator, "tcp://estimator:7461", --station]
  depends_on: [estimator]

services:
  estimator:
    <<: *container
    build:
      context: ..
      dockerfile: deploy/Dockerfile
      args:
        BASE_IMAGE: ${IONWATCH_BASE_IMAGE:-debian:12-slim}
        PREBUILT: ${IONWATCH_PREBUILT:-}
    command: >-
      estimator --insecure --listen tcp://0.0.0.0:7461 --publish tcp://0.0.0.0:7462
      --subscribers 1 --speed ${IONWATCH_SPEED:-200}
      --station CHPI --station EESC --station MGIN --station NEIA
      --station POLI --station SJSP --station SPBO --station UBA1

  subscriber:
    <<: *container
    command: subscriber tcp://estimator:7462 ${IONWATCH_SUBSCRIBE:---site SBGR --changes}
    depends_on: [estimator]

  agent-chpi: {<<: *agent, command: [CHPI]}
  agent-eesc: {<<: *agent, command: [EESC]}
  agent-mgin: {<<: *agent, command: [MGIN]}
  agent-neia: {<<: *agent, command: [NEIA]}
  agent-poli: {<<: *agent, command: [POLI]}
  agent-sjsp: {<<: *agent, command: [SJSP]}
  agent-spbo: {<<: *agent, command: [SPBO]}
  agent-uba1: {<<: *agent, command: [UBA1]}
