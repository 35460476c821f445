# Build from the project's top folder: docker build -f deploy/Dockerfile -t ionwatch .
ARG BASE_IMAGE=debian:12-slim

FROM ${BASE_IMAGE} AS build
# A folder such as build/bin, whose programs were built on Debian 12, to take instead of compiling.
ARG PREBUILT=
COPY . /src
RUN /src/deploy/build-programs /programs "${PREBUILT}"

FROM ${BASE_IMAGE}
COPY tools/dev/install-packages /tmp/dev/
COPY tools/dev/packages/runtime.txt /tmp/dev/packages/
RUN /tmp/dev/install-packages runtime && rm -rf /tmp/dev /var/lib/apt/lists/*
COPY --from=build /programs /usr/local/bin
RUN install -d -o nobody /keys /data && make-simulated-night /usr/share/ionwatch/simulated && chmod -R a+rX /usr/share/ionwatch
USER nobody
CMD ["ionwatch", "--help"]
