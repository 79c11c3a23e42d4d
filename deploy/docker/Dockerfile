# From the repository's root: docker build -f deploy/docker/Dockerfile -t pce .
FROM rust:1-bookworm AS build
WORKDIR /src
COPY . .
RUN cargo build --release --locked

FROM debian:bookworm-slim
COPY --from=build /etc/ssl/certs/ca-certificates.crt /etc/ssl/certs/
COPY --from=build /src/target/release/pce /usr/local/bin/
COPY deploy/docker/pce.toml /etc/pce/
RUN install -d -o 65532 -g 65532 /var/lib/pce
ENV STATE_DIRECTORY=/var/lib/pce
USER 65532:65532
EXPOSE 4189 9189
ENTRYPOINT ["pce"]
CMD ["serve", "--config", "/etc/pce/pce.toml"]
