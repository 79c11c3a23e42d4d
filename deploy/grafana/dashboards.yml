apiVersion: 1
providers:
  - name: pce
    type: file
    options:
      path: /etc/grafana/dashboards
