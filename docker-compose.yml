# Easel, Open WebUI and Ollama, connected. docs/install.md says how to write the .env file that this needs.
name: easel

x-easel: &easel
  # No image is named, so each service gets a tag of its own: builds of one tag collide. They share their layers.
  pull_policy: build
  build:
    context: .
    dockerfile: src/main/package/Dockerfile
  restart: unless-stopped
  # Time for a paid call to end.
  stop_grace_period: 60s
  depends_on:
    postgres: {condition: service_healthy, required: false}
    s3: {condition: service_healthy, required: false}
  environment:
    EASEL_API_KEY: ${EASEL_API_KEY:?Set it in .env}
    EASEL_SECRET_KEY: ${EASEL_SECRET_KEY:?Set it in .env}
    EASEL_USER_JWT_SECRET: ${EASEL_USER_JWT_SECRET:?Set it in .env}
    EASEL_PUBLIC_URL: ${EASEL_PUBLIC_URL:-http://localhost:9099}
    EASEL_OLLAMA_URL: http://ollama:11434
    EASEL_LLM: ollama:${OLLAMA_MODEL:-gemma3:4b}
    # Signing in through a provider is off until .env has these.
    EASEL_OIDC_ISSUER: ${EASEL_OIDC_ISSUER:-}
    EASEL_OIDC_CLIENT_ID: ${EASEL_OIDC_CLIENT_ID:-}
    EASEL_OIDC_CLIENT_SECRET: ${EASEL_OIDC_CLIENT_SECRET:-}
    EASEL_OIDC_ALLOWED: ${EASEL_OIDC_ALLOWED:-}
    EASEL_OIDC_ADMINS: ${EASEL_OIDC_ADMINS:-}
    EASEL_OIDC_TRUST_EMAIL: ${EASEL_OIDC_TRUST_EMAIL:-}
    EASEL_OIDC_NAME: ${EASEL_OIDC_NAME:-}
    EASEL_OIDC_SCOPES: ${EASEL_OIDC_SCOPES:-}
    EASEL_OIDC_LINK: ${EASEL_OIDC_LINK:-}
    # These are empty, and so unset, until .env has the cluster's password.
    EASEL_DB_URL: ${CLUSTER_PASSWORD:+postgresql://easel@postgres:5432/easel}
    EASEL_DB_PASSWORD: ${CLUSTER_PASSWORD:-}
    EASEL_S3_ENDPOINT: ${CLUSTER_PASSWORD:+http://s3:8333}
    EASEL_S3_BUCKET: ${CLUSTER_PASSWORD:+pictures}
    EASEL_S3_ACCESS_KEY: easel
    EASEL_S3_SECRET_KEY: ${CLUSTER_PASSWORD:-}

services:
  easel:
    <<: *easel
    ports: ["${LISTEN_ON:-127.0.0.1}:9099:9099"]
    volumes: ["easel:/data"]

  ollama:
    image: ollama/ollama:latest
    restart: unless-stopped
    volumes: ["ollama:/root/.ollama"]
    healthcheck:
      test: [CMD, ollama, list]
      interval: 10s

  ollama-pull:
    image: ollama/ollama:latest
    command: [pull, "${OLLAMA_MODEL:-gemma3:4b}"]
    environment:
      OLLAMA_HOST: http://ollama:11434
    depends_on:
      ollama: {condition: service_healthy}

  open-webui:
    image: ghcr.io/open-webui/open-webui:v0.12.4
    restart: unless-stopped
    ports: ["${LISTEN_ON:-127.0.0.1}:3000:8080"]
    volumes: ["open-webui:/app/backend/data"]
    environment:
      WEBUI_SECRET_KEY: ${WEBUI_SECRET_KEY:?Set it in .env}
      WEBUI_ADMIN_EMAIL: ${ADMIN_EMAIL:?Set it in .env}
      WEBUI_ADMIN_PASSWORD: ${ADMIN_PASSWORD:?Set it in .env}
      OLLAMA_BASE_URL: http://ollama:11434
      OPENAI_API_BASE_URLS: http://easel:9099/v1
      OPENAI_API_KEYS: ${EASEL_API_KEY:?Set it in .env}
      ENABLE_FORWARD_USER_INFO_HEADERS: "true"
      FORWARD_USER_INFO_HEADER_JWT_SECRET: ${EASEL_USER_JWT_SECRET:?Set it in .env}
    healthcheck:
      test: [CMD, curl, --fail, --silent, "http://127.0.0.1:8080/health"]
      interval: 10s
      start_period: 5m

  # Runs once, to make the model public and to check that a command gets through.
  connect:
    <<: *easel
    restart: "no"
    command: [connect, "http://open-webui:8080", --remote, "http://easel:9099", --function, --no-import-settings]
    environment:
      EASEL_API_KEY: ${EASEL_API_KEY:?Set it in .env}
      OPEN_WEBUI_EMAIL: ${ADMIN_EMAIL:?Set it in .env}
      OPEN_WEBUI_PASSWORD: ${ADMIN_PASSWORD:?Set it in .env}
    healthcheck: {disable: true}
    depends_on:
      easel: {condition: service_healthy, required: false}
      easel-cuda: {condition: service_healthy, required: false}
      easel-webgpu: {condition: service_healthy, required: false}
      open-webui: {condition: service_healthy}
      ollama-pull: {condition: service_completed_successfully}

  # In place of easel, for AMD's and Intel's GPUs. RENDER_GROUP is the number that `stat -c %g /dev/dri/renderD128` prints.
  easel-webgpu:
    <<: *easel
    profiles: [webgpu]
    build:
      context: .
      dockerfile: src/main/package/Dockerfile
      args: {DRIVERS: "libvulkan1 mesa-vulkan-drivers"}
    ports: ["${LISTEN_ON:-127.0.0.1}:9099:9099"]
    volumes: ["easel:/data"]
    networks: {default: {aliases: [easel]}}
    devices: ["/dev/dri:/dev/dri"]
    group_add: ["${RENDER_GROUP:-993}"]

  # In place of easel: see docker-compose.cuda.yml.
  easel-cuda:
    <<: *easel
    profiles: [cuda]
    image: easel-cuda
    build:
      context: .
      dockerfile: src/main/package/Dockerfile
      args: {BASE: "nvidia/cuda:12.8.1-cudnn-runtime-ubuntu24.04", PROFILE: cuda}
    ports: ["${LISTEN_ON:-127.0.0.1}:9099:9099"]
    volumes: ["easel:/data"]
    networks: {default: {aliases: [easel]}}
    deploy:
      resources:
        reservations:
          devices: [{driver: nvidia, count: all, capabilities: [gpu]}]

  second-node:
    <<: *easel
    profiles: [cluster]
    volumes: ["second-node:/data"]
    # Both nodes answer to one name, so Open WebUI reaches whichever runs.
    networks: {default: {aliases: [easel]}}

  postgres:
    image: postgres:17
    profiles: [cluster]
    restart: unless-stopped
    environment:
      POSTGRES_USER: easel
      # It refuses to start with an empty one.
      POSTGRES_PASSWORD: ${CLUSTER_PASSWORD:-}
    volumes: ["postgres:/var/lib/postgresql/data"]
    healthcheck:
      test: [CMD, pg_isready, --host=127.0.0.1, --username=easel]
      interval: 5s

  s3:
    image: chrislusf/seaweedfs:3.97
    profiles: [cluster]
    restart: unless-stopped
    command: [server, -s3, -dir=/data]
    environment:
      AWS_ACCESS_KEY_ID: easel
      AWS_SECRET_ACCESS_KEY: ${CLUSTER_PASSWORD:-}
    volumes: ["s3:/data"]
    healthcheck:
      test: [CMD-SHELL, "wget -q -O /dev/null http://$$(hostname):8333/healthz"]
      interval: 5s
      start_period: 1m

volumes:
  easel: {}
  second-node: {}
  ollama: {}
  open-webui: {}
  postgres: {}
  s3: {}
