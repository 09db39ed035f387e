# Built from the repository's root by docker-compose.yml.
ARG BASE=ubuntu:24.04

FROM maven:3.9-eclipse-temurin-17 AS build
ARG PROFILE=!cuda
WORKDIR /build
COPY pom.xml ./
COPY .mvn .mvn
COPY valves valves
COPY src/main src/main
RUN mvn --batch-mode --no-transfer-progress -Dquick -Dmaven.test.skip "-P$PROFILE" package

FROM $BASE
ARG DRIVERS=
RUN apt-get update \
    && apt-get install -y --no-install-recommends openjdk-17-jre-headless libharfbuzz0b libfreetype6 curl \
        libheif-examples libheif-plugin-libde265 libheif-plugin-dav1d $DRIVERS \
    && rm -rf /var/lib/apt/lists/* /usr/local/cuda*/compat \
    && useradd --system --uid 10001 --home-dir /data easel \
    && install -d -o easel -m 700 /data
COPY --from=build /build/target/quarkus-app /opt/easel/app
COPY easel src/main/package/java.options /opt/easel/
COPY valves /opt/easel/valves
ENV EASEL_HOME=/data EASEL_HOST=0.0.0.0 PATH=/opt/easel:$PATH
# NVIDIA's image asks for its own minor version's driver, though any for CUDA 12 runs it. Its stand-in for an older
# driver, removed above, fails on GeForce cards.
ENV NVIDIA_REQUIRE_CUDA="cuda>=12.0"
USER easel
WORKDIR /data
VOLUME /data
EXPOSE 9099
HEALTHCHECK --interval=10s --start-period=60s CMD ["curl", "--fail", "--silent", "http://127.0.0.1:9099/q/health/ready"]
ENTRYPOINT ["easel"]
CMD ["serve"]
