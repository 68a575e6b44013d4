# Untested: no container runtime was at hand.
# From the top of a clone: docker build -f docs/deploy/Dockerfile -t schemahub .
FROM golang:1.26 AS build
WORKDIR /src
COPY . .
RUN CGO_ENABLED=0 go build -trimpath -o /schemahub ./cmd/schemahub

FROM debian:bookworm-slim
RUN apt-get update && apt-get install -y --no-install-recommends ca-certificates libxml2 \
    && rm -rf /var/lib/apt/lists/* && install -d -o 65532 /cache
COPY --from=build /schemahub /usr/local/bin/schemahub
USER 65532
ENV SCHEMAHUB_CACHE_DIR=/cache SCHEMAHUB_ADDR=:8080
EXPOSE 8080
ENTRYPOINT ["schemahub"]
