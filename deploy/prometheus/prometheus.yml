global:
  scrape_interval: 15s
  evaluation_interval: 15s

rule_files:
  - alerts.yml

scrape_configs:
  # The alerts know the servers by this job name. List each replica, and not their load balancer.
  - job_name: pce
    static_configs:
      # The name that Compose gives it. For a server on this host: 127.0.0.1:9189.
      - targets: ["pce:9189"]
