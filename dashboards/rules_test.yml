# promtool test rules rules_test.yml
# A check without exp_alerts requires silence.
rule_files: [rules.yml]
evaluation_interval: 1m

tests:
  - name: a daemon that stays away, beside one that restarts
    interval: 1m
    input_series:
      - {series: 'up{job="reoptd", instance="a"}', values: 1 0x5 1}
      - {series: 'up{job="reoptd", instance="b"}', values: 1 1 1 0 1 1 1 1}
    alert_rule_test:
      - {alertname: ReoptdDown, eval_time: 2m}
      - alertname: ReoptdDown
        eval_time: 3m
        exp_alerts:
          - exp_labels: {severity: critical, job: reoptd, instance: a}
            exp_annotations:
              summary: Prometheus cannot scrape a daemon.
              description: a has not answered for 2 minutes.
              runbook_url: https://github.com/reoptd/reoptd/blob/main/docs/monitoring.md#reoptddown
      - {alertname: ReoptdDown, eval_time: 7m}

  - name: the last target goes
    interval: 1m
    input_series:
      - {series: 'up{job="reoptd", instance="a"}', values: 1x9 stale}
    alert_rule_test:
      - {alertname: ReoptdAbsent, eval_time: 14m}
      - alertname: ReoptdAbsent
        eval_time: 15m
        exp_alerts:
          - exp_labels: {severity: critical, job: reoptd}
            exp_annotations:
              summary: No daemon is being scraped.
              description: The job reoptd has had no target for 5 minutes.
              runbook_url: https://github.com/reoptd/reoptd/blob/main/docs/monitoring.md#reoptdabsent

  - name: an outage, beside a short replay
    interval: 1m
    input_series:
      - {series: 'reopt_ready{job="reoptd", instance="a"}', values: 0x9 1}
      - {series: 'reopt_ready{job="reoptd", instance="b"}', values: 0x3 1x9}
    alert_rule_test:
      - {alertname: ReoptdNotReady, eval_time: 4m}
      - alertname: ReoptdNotReady
        eval_time: 5m
        exp_alerts:
          - exp_labels: {severity: critical, job: reoptd, instance: a}
            exp_annotations:
              summary: A daemon is not ready.
              description: a may be serving old answers; its /readyz says why.
              runbook_url: https://github.com/reoptd/reoptd/blob/main/docs/monitoring.md#reoptdnotready
      - {alertname: ReoptdNotReady, eval_time: 10m}

  - name: views wait for memory, beside one that a load parks for a moment
    interval: 1m
    input_series:
      - {series: 'reopt_views_parked{job="reoptd", instance="a", reason="memory"}', values: 3x7 0}
      - {series: 'reopt_views_parked{job="reoptd", instance="a", reason="misfit"}', values: 0 0 0 0 1 1 0 0 0}
    alert_rule_test:
      - {alertname: ReoptdViewsParked, eval_time: 4m}
      - alertname: ReoptdViewsParked
        eval_time: 5m
        exp_alerts:
          - exp_labels: {severity: critical, job: reoptd, instance: a, reason: memory}
            exp_annotations:
              summary: Views are not being served.
              description: a has 3 parked (memory); reoptd show names them.
              runbook_url: https://github.com/reoptd/reoptd/blob/main/docs/monitoring.md#reoptdviewsparked
      - {alertname: ReoptdViewsParked, eval_time: 8m}

  - name: a network stops and is loaded again
    interval: 1m
    input_series:
      - {series: 'reopt_networks{job="reoptd", instance="a", state="stopped"}', values: 0 0 1 1 0}
      - {series: 'reopt_networks{job="reoptd", instance="a", state="running"}', values: 3 3 2 2 3}
    alert_rule_test:
      - {alertname: ReoptdNetworkStopped, eval_time: 2m}
      - alertname: ReoptdNetworkStopped
        eval_time: 3m
        exp_alerts:
          - exp_labels: {severity: critical, job: reoptd, instance: a, state: stopped}
            exp_annotations:
              summary: A network no longer follows its events.
              description: a has 1 stopped; its /readyz names them.
              runbook_url: https://github.com/reoptd/reoptd/blob/main/docs/monitoring.md#reoptdnetworkstopped
      - {alertname: ReoptdNetworkStopped, eval_time: 4m}

  - name: lasting lag, beside a burst
    interval: 1m
    input_series:
      - {series: 'reopt_consumer_lag{job="reoptd", instance="a", partition="0"}', values: 20000x9 0}
      - {series: 'reopt_consumer_lag{job="reoptd", instance="a", partition="1"}', values: 90000 50000 20x9}
    alert_rule_test:
      - {alertname: ReoptdLagHigh, eval_time: 4m}
      - alertname: ReoptdLagHigh
        eval_time: 5m
        exp_alerts:
          - exp_labels: {severity: warning, job: reoptd, instance: a, partition: "0"}
            exp_annotations:
              summary: A partition is far behind.
              description: Partition 0 on a is 20000 offsets behind.
              runbook_url: https://github.com/reoptd/reoptd/blob/main/docs/monitoring.md#reoptdlaghigh
      - {alertname: ReoptdLagHigh, eval_time: 10m}

  - name: slow trees, beside fast trees and slow designs
    interval: 1m
    input_series:
      - {series: 'reopt_event_latency_seconds_bucket{job="reoptd", instance="a", view="tree", le="1"}', values: 0x20}
      - {series: 'reopt_event_latency_seconds_bucket{job="reoptd", instance="a", view="tree", le="2"}', values: 0+60x20}
      - {series: 'reopt_event_latency_seconds_bucket{job="reoptd", instance="a", view="tree", le="+Inf"}', values: 0+60x20}
      - {series: 'reopt_event_latency_seconds_bucket{job="reoptd", instance="b", view="tree", le="1"}', values: 0+60x20}
      - {series: 'reopt_event_latency_seconds_bucket{job="reoptd", instance="b", view="tree", le="2"}', values: 0+60x20}
      - {series: 'reopt_event_latency_seconds_bucket{job="reoptd", instance="b", view="tree", le="+Inf"}', values: 0+60x20}
      - {series: 'reopt_event_latency_seconds_bucket{job="reoptd", instance="b", view="design", le="1"}', values: 0x20}
      - {series: 'reopt_event_latency_seconds_bucket{job="reoptd", instance="b", view="design", le="2"}', values: 0+60x20}
      - {series: 'reopt_event_latency_seconds_bucket{job="reoptd", instance="b", view="design", le="+Inf"}', values: 0+60x20}
    alert_rule_test:
      - {alertname: ReoptdTreesSlow, eval_time: 9m}
      - alertname: ReoptdTreesSlow
        eval_time: 15m
        exp_alerts:
          - exp_labels: {severity: warning, job: reoptd, instance: a, view: tree}
            exp_annotations:
              summary: Trees take over a second to follow an event.
              description: The 99th percentile on a is 1.99s.
              runbook_url: https://github.com/reoptd/reoptd/blob/main/docs/monitoring.md#reoptdtreesslow

  - name: many rejections, beside few and beside no events
    interval: 1m
    input_series:
      - {series: 'reopt_events_total{job="reoptd", instance="a", type="arc.cost", result="accepted"}', values: 0+540x20}
      - {series: 'reopt_events_total{job="reoptd", instance="a", type="arc.cost", result="rejected"}', values: 0+60x20}
      - {series: 'reopt_events_total{job="reoptd", instance="b", type="arc.cost", result="accepted"}', values: 0+600x20}
      - {series: 'reopt_events_total{job="reoptd", instance="b", type="arc.cost", result="rejected"}', values: 0+1x20}
      - {series: 'reopt_events_total{job="reoptd", instance="c", type="arc.cost", result="accepted"}', values: 0x20}
      - {series: 'reopt_events_total{job="reoptd", instance="c", type="arc.cost", result="rejected"}', values: 0x20}
    alert_rule_test:
      - {alertname: ReoptdEventsRejected, eval_time: 9m}
      - alertname: ReoptdEventsRejected
        eval_time: 15m
        exp_alerts:
          - exp_labels: {severity: warning, job: reoptd, instance: a}
            exp_annotations:
              summary: More than 1% of events are rejected.
              description: a rejects 10% of its events.
              runbook_url: https://github.com/reoptd/reoptd/blob/main/docs/monitoring.md#reoptdeventsrejected

  - name: one dropped letter among those sent
    interval: 1m
    input_series:
      - {series: 'reopt_dead_letters_total{job="reoptd", instance="a", result="dropped"}', values: 0x4 1x30}
      - {series: 'reopt_dead_letters_total{job="reoptd", instance="a", result="sent"}', values: 0+5x35}
    alert_rule_test:
      - {alertname: ReoptdDeadLettersDropped, eval_time: 4m}
      - alertname: ReoptdDeadLettersDropped
        eval_time: 7m
        exp_alerts:
          - exp_labels: {severity: warning, job: reoptd, instance: a, result: dropped}
            exp_annotations:
              summary: Rejected events are missing from the dead-letter topic.
              description: a has dropped dead letters in the last 15 minutes.
              runbook_url: https://github.com/reoptd/reoptd/blob/main/docs/monitoring.md#reoptddeadlettersdropped
      - {alertname: ReoptdDeadLettersDropped, eval_time: 25m}

  - name: lasting errors, beside one failover
    interval: 1m
    input_series:
      - {series: 'reopt_redis_errors_total{job="reoptd", instance="a"}', values: 0+3x20}
      - {series: 'reopt_redis_errors_total{job="reoptd", instance="b"}', values: 0x9 40x10}
    alert_rule_test:
      - {alertname: ReoptdRedisErrors, eval_time: 9m}
      - alertname: ReoptdRedisErrors
        eval_time: 12m
        exp_alerts:
          - exp_labels: {severity: warning, job: reoptd, instance: a}
            exp_annotations:
              summary: Publishing to Redis keeps failing.
              description: a has been retrying writes for 10 minutes.
              runbook_url: https://github.com/reoptd/reoptd/blob/main/docs/monitoring.md#reoptdrediserrors

  - name: snapshots stop
    interval: 1m
    input_series:
      - {series: 'reopt_snapshot_age_seconds{job="reoptd", instance="a"}', values: 0+60x30}
      - {series: 'reopt_snapshot_age_seconds{job="reoptd", instance="b"}', values: 25x30}
    alert_rule_test:
      - {alertname: ReoptdSnapshotStale, eval_time: 20m}
      - alertname: ReoptdSnapshotStale
        eval_time: 21m
        exp_alerts:
          - exp_labels: {severity: warning, job: reoptd, instance: a}
            exp_annotations:
              summary: Snapshots are not being saved.
              description: The last whole snapshot on a is 21m 0s old.
              runbook_url: https://github.com/reoptd/reoptd/blob/main/docs/monitoring.md#reoptdsnapshotstale

  - name: one search fails
    interval: 1m
    input_series:
      - {series: 'reopt_solver_errors_total{job="reoptd", instance="a", view="design"}', values: 0x4 1x30}
      - {series: 'reopt_solver_errors_total{job="reoptd", instance="a", view="layout"}', values: 0x35}
    alert_rule_test:
      - {alertname: ReoptdSolverErrors, eval_time: 4m}
      - alertname: ReoptdSolverErrors
        eval_time: 7m
        exp_alerts:
          - exp_labels: {severity: warning, job: reoptd, instance: a, view: design}
            exp_annotations:
              summary: A search ended in an error.
              description: A design search failed on a in the last 15 minutes.
              runbook_url: https://github.com/reoptd/reoptd/blob/main/docs/monitoring.md#reoptdsolvererrors
      - {alertname: ReoptdSolverErrors, eval_time: 25m}

  - name: a gap that stays, beside one that closes
    interval: 1m
    input_series:
      - {series: 'reopt_design_gap_ratio{job="reoptd", instance="a"}', values: 0.2x40}
      - {series: 'reopt_design_gap_ratio{job="reoptd", instance="b"}', values: 0.5x9 0.01x30}
    alert_rule_test:
      - {alertname: ReoptdDesignGapWide, eval_time: 29m}
      - alertname: ReoptdDesignGapWide
        eval_time: 30m
        exp_alerts:
          - exp_labels: {severity: info, job: reoptd, instance: a}
            exp_annotations:
              summary: A design is not known to be within 5% of optimal.
              description: The widest gap on a is 20%.
              runbook_url: https://github.com/reoptd/reoptd/blob/main/docs/monitoring.md#reoptddesigngapwide

  - name: solve times are pooled over daemons
    interval: 1m
    input_series:
      - {series: 'reopt_solve_duration_seconds_bucket{job="reoptd", instance="a", view="tree", algorithm="repair", le="1"}', values: 0x20}
      - {series: 'reopt_solve_duration_seconds_bucket{job="reoptd", instance="a", view="tree", algorithm="repair", le="2"}', values: 0+60x20}
      - {series: 'reopt_solve_duration_seconds_bucket{job="reoptd", instance="a", view="tree", algorithm="repair", le="+Inf"}', values: 0+60x20}
      - {series: 'reopt_solve_duration_seconds_bucket{job="reoptd", instance="b", view="tree", algorithm="repair", le="1"}', values: 0+60x20}
      - {series: 'reopt_solve_duration_seconds_bucket{job="reoptd", instance="b", view="tree", algorithm="repair", le="2"}', values: 0+60x20}
      - {series: 'reopt_solve_duration_seconds_bucket{job="reoptd", instance="b", view="tree", algorithm="repair", le="+Inf"}', values: 0+60x20}
    promql_expr_test:
      - expr: round(100 * view_algorithm:reopt_solve_duration_seconds:p99_5m)
        eval_time: 10m
        exp_samples:
          - {labels: '{job="reoptd", view="tree", algorithm="repair"}', value: 198}
