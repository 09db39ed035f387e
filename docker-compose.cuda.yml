# Gives NVIDIA's GPU to both Easel and Ollama: docker compose -f docker-compose.yml -f docker-compose.cuda.yml up -d
# A profile can only add services, and this has to change two.
services:
  easel:
    scale: 0

  easel-cuda:
    profiles: !reset []

  ollama:
    deploy:
      resources:
        reservations:
          devices: [{driver: nvidia, count: all, capabilities: [gpu]}]
