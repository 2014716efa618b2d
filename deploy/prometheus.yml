global:
  scrape_interval: 15s
  evaluation_interval: 15s

rule_files: [rules.yml]

scrape_configs:
  # The rules and the dashboard select this job by its name.
  - job_name: reoptd
    static_configs:
      - targets: ["reoptd:8470"]
