# Splits a SIMULATED network among three estimators, replays an hour through them, and ends by itself:
#
#     cd deploy && docker-compose build && docker-compose -f regions-compose.yml up
#
# `west` serves Denver and `east` Omaha. MID1 is within reach of both, so it reports to both. `grid` makes the
# SBAS grid from a few stations of every region. See docs/services.md.
x-container: &container
  image: ${IONWATCH_IMAGE:-ionwatch}
  read_only: true
  cap_drop: [ALL]
  volumes: ["data:/data:ro", "keys:/keys:ro"]
  depends_on:
    prepare: {condition: service_completed_successfully}

x-estimator: &estimator
  <<: *container
  entrypoint: >-
    ionwatch-estimator --profile conus --thresholds /data/thresholds.json --replay --subscribers 1
    --listen tcp://0.0.0.0:7461 --publish tcp://0.0.0.0:7462
    --key /keys/estimator.key_secret --station-keys /keys/stations --subscriber-keys /keys/subscribers

x-subscriber: &subscriber
  <<: *container
  entrypoint: >-
    ionwatch subscribe ${IONWATCH_SUBSCRIBE:---changes}
    --key /keys/subscribers/subscriber.key_secret --estimator-key /keys/estimator.key

# The command is the station, then each estimator that it reports to.
x-agent: &agent
  <<: *container
  entrypoint:
    - sh
    - -c
    - >-
      exec ionwatch-agent /data/storm --station $$0 $$(printf ' --estimator tcp://%s:7461' "$$@")
      --key /keys/stations/$$0.key_secret --estimator-key /keys/estimator.key

volumes:
  data:
  keys:

services:
  # One volume holds every secret, which suits only a demonstration: in the field each stays on its machine.
  prepare:
    <<: *container
    depends_on: []
    volumes: ["data:/data", "keys:/keys"]
    entrypoint: [sh, -ec]
    command:
      - |
        echo "SIMULATED DATA: no receiver measured it."
        [ ! -e /data/thresholds.json ] || exit 0
        mkdir -p /keys/stations /keys/subscribers
        ionwatch keygen /keys/estimator
        ionwatch keygen /keys/subscribers/subscriber
        set -- --profile conus
        for station in DEN1=39.4,-105.0,1700 DEN2=40.3,-104.9,1500 DEN3=39.8,-104.0,1500 MID1=40.6,-100.3,800 \
            OMA1=40.9,-96.4,350 OMA2=41.8,-96.1,350 OMA3=41.2,-95.3,350; do
          ionwatch keygen /keys/stations/$${station%=*}
          set -- "$$@" --station $$station
        done
        ionwatch simulate "$$@" -o /data/storm --hours 1 \
          --wedge vertical_slope_mm_km=150,width_km=50,speed_m_s=400,direction_deg=90
        ionwatch simulate "$$@" -o /data/quiet --scenario quiet --hours 24 --start 2014-03-05
        ionwatch calibrate thresholds /data/quiet/*.rnx -o /data/thresholds.json

  west:
    <<: *estimator
    command: --site KDEN=39.86,-104.67,1655 --station DEN1 --station DEN2 --station DEN3 --station MID1
  east:
    <<: *estimator
    command: --site KOMA=41.30,-95.89,300 --station OMA1 --station OMA2 --station OMA3 --station MID1
  grid:
    <<: *estimator
    command: --station DEN1 --station MID1 --station OMA1

  west-subscriber: {<<: *subscriber, command: "tcp://west:7462"}
  east-subscriber: {<<: *subscriber, command: "tcp://east:7462"}
  grid-subscriber: {<<: *subscriber, command: "tcp://grid:7462"}

  agent-den1: {<<: *agent, command: DEN1 west grid}
  agent-den2: {<<: *agent, command: DEN2 west}
  agent-den3: {<<: *agent, command: DEN3 west}
  agent-mid1: {<<: *agent, command: MID1 west east grid}
  agent-oma1: {<<: *agent, command: OMA1 east grid}
  agent-oma2: {<<: *agent, command: OMA2 east}
  agent-oma3: {<<: *agent, command: OMA3 east}
