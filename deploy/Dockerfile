# From the repository's root: docker build -f deploy/Dockerfile -t mostpoints:0.1.0 .

FROM rust:1.95-slim-bookworm AS build
WORKDIR /source
COPY . .
RUN --mount=type=cache,target=/usr/local/cargo/registry \
    --mount=type=cache,target=/source/target \
    cargo build --release --locked --bin mostpoints \
    && install --strip target/release/mostpoints /mostpoints \
    && mkdir /data

# The builder's C library and the public certificate authorities, and no shell.
FROM gcr.io/distroless/cc-debian12:nonroot
COPY --from=build /mostpoints /usr/local/bin/mostpoints
# A new Docker volume takes its owner from this folder.
COPY --from=build --chown=65532:65532 /data /var/lib/mostpoints
WORKDIR /var/lib/mostpoints
# A number, since Kubernetes cannot check runAsNonRoot against a name.
USER 65532:65532
EXPOSE 50051 9090
ENTRYPOINT ["mostpoints"]
# Flags that a caller can replace. Variables would override the caller's own file of settings.
CMD ["serve", "--listen=0.0.0.0:50051", "--admin-listen=0.0.0.0:9090", "--log-format=json"]
