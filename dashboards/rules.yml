# Recording and alerting rules for the scrape job "reoptd". Each alert has a
# runbook entry in docs/monitoring.md and a test in rules_test.yml.
groups:
  - name: reoptd.rules
    rules:
      - record: instance_result:reopt_events:rate5m
        expr: sum by (job, instance, result) (rate(reopt_events_total{job="reoptd"}[5m]))
      - record: instance:reopt_events_rejected:ratio_rate5m
        expr: |
          sum without (result) (instance_result:reopt_events:rate5m{result="rejected"})
          / sum without (result) (instance_result:reopt_events:rate5m)
      - record: instance_view:reopt_event_latency_seconds:p99_5m
        expr: histogram_quantile(0.99, sum by (job, instance, view, le) (rate(reopt_event_latency_seconds_bucket{job="reoptd"}[5m])))
      - record: view_algorithm:reopt_solve_duration_seconds:p99_5m
        expr: histogram_quantile(0.99, sum by (job, view, algorithm, le) (rate(reopt_solve_duration_seconds_bucket{job="reoptd"}[5m])))

  - name: reoptd.alerts
    rules:
      - alert: ReoptdDown
        expr: up{job="reoptd"} == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: Prometheus cannot scrape a daemon.
          description: "{{ $labels.instance }} has not answered for 2 minutes."
          runbook_url: https://github.com/reoptd/reoptd/blob/main/docs/monitoring.md#reoptddown

      - alert: ReoptdAbsent
        expr: absent(up{job="reoptd"})
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: No daemon is being scraped.
          description: "The job reoptd has had no target for 5 minutes."
          runbook_url: https://github.com/reoptd/reoptd/blob/main/docs/monitoring.md#reoptdabsent

      - alert: ReoptdNotReady
        expr: reopt_ready{job="reoptd"} == 0
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: A daemon is not ready.
          description: "{{ $labels.instance }} may be serving old answers; its /readyz says why."
          runbook_url: https://github.com/reoptd/reoptd/blob/main/docs/monitoring.md#reoptdnotready

      - alert: ReoptdNetworkStopped
        expr: reopt_networks{job="reoptd", state="stopped"} > 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: A network no longer follows its events.
          description: "{{ $labels.instance }} has {{ $value }} stopped; its /readyz names them."
          runbook_url: https://github.com/reoptd/reoptd/blob/main/docs/monitoring.md#reoptdnetworkstopped

      - alert: ReoptdViewsParked
        expr: reopt_views_parked{job="reoptd"} > 0
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: Views are not being served.
          description: "{{ $labels.instance }} has {{ $value }} parked ({{ $labels.reason }}); reoptd show names them."
          runbook_url: https://github.com/reoptd/reoptd/blob/main/docs/monitoring.md#reoptdviewsparked

      - alert: ReoptdLagHigh
        expr: reopt_consumer_lag{job="reoptd"} > 10000
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: A partition is far behind.
          description: "Partition {{ $labels.partition }} on {{ $labels.instance }} is {{ $value }} offsets behind."
          runbook_url: https://github.com/reoptd/reoptd/blob/main/docs/monitoring.md#reoptdlaghigh

      - alert: ReoptdTreesSlow
        expr: instance_view:reopt_event_latency_seconds:p99_5m{view="tree"} > 1
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: Trees take over a second to follow an event.
          description: "The 99th percentile on {{ $labels.instance }} is {{ $value | humanizeDuration }}."
          runbook_url: https://github.com/reoptd/reoptd/blob/main/docs/monitoring.md#reoptdtreesslow

      - alert: ReoptdEventsRejected
        expr: instance:reopt_events_rejected:ratio_rate5m > 0.01
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: More than 1% of events are rejected.
          description: "{{ $labels.instance }} rejects {{ $value | humanizePercentage }} of its events."
          runbook_url: https://github.com/reoptd/reoptd/blob/main/docs/monitoring.md#reoptdeventsrejected

      - alert: ReoptdDeadLettersDropped
        expr: increase(reopt_dead_letters_total{job="reoptd", result="dropped"}[15m]) > 0
        for: 1m
        labels: {severity: warning}
        annotations:
          summary: Rejected events are missing from the dead-letter topic.
          description: "{{ $labels.instance }} has dropped dead letters in the last 15 minutes."
          runbook_url: https://github.com/reoptd/reoptd/blob/main/docs/monitoring.md#reoptddeadlettersdropped

      - alert: ReoptdRedisErrors
        expr: rate(reopt_redis_errors_total{job="reoptd"}[5m]) > 0
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: Publishing to Redis keeps failing.
          description: "{{ $labels.instance }} has been retrying writes for 10 minutes."
          runbook_url: https://github.com/reoptd/reoptd/blob/main/docs/monitoring.md#reoptdrediserrors

      - alert: ReoptdSnapshotStale
        expr: reopt_snapshot_age_seconds{job="reoptd"} > 900
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: Snapshots are not being saved.
          description: "The last whole snapshot on {{ $labels.instance }} is {{ $value | humanizeDuration }} old."
          runbook_url: https://github.com/reoptd/reoptd/blob/main/docs/monitoring.md#reoptdsnapshotstale

      - alert: ReoptdSolverErrors
        expr: increase(reopt_solver_errors_total{job="reoptd"}[15m]) > 0
        for: 1m
        labels: {severity: warning}
        annotations:
          summary: A search ended in an error.
          description: "A {{ $labels.view }} search failed on {{ $labels.instance }} in the last 15 minutes."
          runbook_url: https://github.com/reoptd/reoptd/blob/main/docs/monitoring.md#reoptdsolvererrors

      - alert: ReoptdDesignGapWide
        expr: reopt_design_gap_ratio{job="reoptd"} > 0.05
        for: 30m
        labels: {severity: info}
        annotations:
          summary: A design is not known to be within 5% of optimal.
          description: "The widest gap on {{ $labels.instance }} is {{ $value | humanizePercentage }}."
          runbook_url: https://github.com/reoptd/reoptd/blob/main/docs/monitoring.md#reoptddesigngapwide
