# docker build --build-arg VERSION=$(git describe --tags --always) -t reoptd .

# Only this stage needs npm.
FROM --platform=$BUILDPLATFORM node:22-bookworm-slim AS highs
COPY reopt/highs/fetch.sh /highs/
RUN mkdir /highs/embedded && sh /highs/fetch.sh

FROM --platform=$BUILDPLATFORM golang:1.26-bookworm AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
COPY --from=highs /highs/embedded/ reopt/highs/embedded/
ARG TARGETOS TARGETARCH VERSION=devel
ENV GOOS=$TARGETOS GOARCH=$TARGETARCH
RUN make build VERSION="$VERSION" && sh deploy/licenses.sh >bin/THIRD_PARTY_LICENSES && mkdir /state

FROM gcr.io/distroless/static-debian12:nonroot
LABEL org.opencontainers.image.title=reoptd \
      org.opencontainers.image.source=https://github.com/reoptd/reoptd \
      org.opencontainers.image.licenses=Apache-2.0
COPY --from=build /src/bin/reoptd /usr/bin/
COPY --from=build /src/LICENSE /src/bin/THIRD_PARTY_LICENSES /usr/share/doc/reoptd/
COPY --from=build --chown=65532:65532 /state /var/lib/reoptd
# By number, so that Kubernetes can tell that it is not root.
USER 65532:65532
ENV REOPTD_HTTP=:8470 REOPTD_DATA=/var/lib/reoptd
VOLUME /var/lib/reoptd
EXPOSE 8470
HEALTHCHECK --interval=10s --timeout=6s --start-period=15s CMD ["/usr/bin/reoptd", "health"]
ENTRYPOINT ["/usr/bin/reoptd"]
CMD ["serve"]
