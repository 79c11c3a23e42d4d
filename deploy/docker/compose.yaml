# pce with Prometheus and Grafana, all published on loopback only.
name: pce

services:
  pce:
    build:
      context: ../..
      dockerfile: deploy/docker/Dockerfile
    image: pce
    # To serve your own network, mount its directory and add "--ted", "/ted/network.json".
    command: ["serve", "--config", "/etc/pce/pce.toml"]
    # Passed on if it is set. Without it, the API refuses changes.
    environment: [PCE_HTTP_TOKEN]
    ports: ["127.0.0.1:4189:4189", "127.0.0.1:9189:9189"]
    read_only: true
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    stop_grace_period: 30s
    restart: unless-stopped

  prometheus:
    image: prom/prometheus:v2.53.0
    ports: ["127.0.0.1:9090:9090"]
    volumes:
      - ../prometheus:/etc/prometheus:ro
      - prometheus:/prometheus
    restart: unless-stopped

  grafana:
    image: grafana/grafana:11.1.0
    ports: ["127.0.0.1:3000:3000"]
    environment:
      GF_AUTH_ANONYMOUS_ENABLED: "true"
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/dashboards/pce.json
    volumes:
      - ../grafana/dashboard.json:/etc/grafana/dashboards/pce.json:ro
      - ../grafana/dashboards.yml:/etc/grafana/provisioning/dashboards/pce.yml:ro
      - ../grafana/datasources.yml:/etc/grafana/provisioning/datasources/pce.yml:ro
    restart: unless-stopped

volumes:
  prometheus:
