apiVersion: 1

providers:
  - name: reoptd
    type: file
    options:
      path: /etc/grafana/dashboards
