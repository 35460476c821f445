# For test_compose_outages.py: the live services on a fast clock, with keys, spools and a record.
x-container: &container
  image: ${IONWATCH_IMAGE}
  read_only: true
  cap_drop: [ALL]
  volumes: ["${IONWATCH_WORK}:/work:ro", "spools:/spools", "record:/record", "small:/small"]

x-agent: &agent
  <<: *container
  entrypoint:
    - sh
    - -c
    - >-
      exec ionwatch-agent /work/night --station $$0 --spool $$1/$$0 --clock ${IONWATCH_CLOCK}
      --estimator tcp://estimator:7461 --estimator-key /work/centre.key --key /work/stations/$$0.key_secret

# In memory and small, so that they can be filled. The subscriber keeps them mounted through every kill.
volumes:
  spools: {driver_opts: {type: tmpfs, device: tmpfs, o: size=64m}}
  record: {driver_opts: {type: tmpfs, device: tmpfs, o: size=128m}}
  small: {driver_opts: {type: tmpfs, device: tmpfs, o: size=2m}}

services:
  estimator:
    <<: *container
    command: >-
      ionwatch-estimator --profile sao-paulo --clock ${IONWATCH_CLOCK} --deadline 30 --valid-for 65
      --record /record/record.db --listen tcp://0.0.0.0:7461 --publish tcp://0.0.0.0:7462
      --key /work/centre.key_secret --station-keys /work/stations --subscriber-keys /work/subscribers
  subscriber:
    <<: *container
    command: >-
      ionwatch subscribe tcp://estimator:7462 --json
      --key /work/subscribers/tower.key_secret --estimator-key /work/centre.key
  chpi: {<<: *agent, command: [CHPI, /small]}
  eesc: {<<: *agent, command: [EESC, /spools]}
  mgin: {<<: *agent, command: [MGIN, /spools]}
  neia: {<<: *agent, command: [NEIA, /spools]}
  poli: {<<: *agent, command: [POLI, /spools]}
  sjsp: {<<: *agent, command: [SJSP, /spools]}
  spbo: {<<: *agent, command: [SPBO, /spools]}
  uba1: {<<: *agent, command: [UBA1, /spools]}
