# promtool test rules alerts.test.yml
# Each alert is quiet at one time, and fires at a later one.
rule_files:
  - alerts.yml

tests:
  - interval: 1m
    input_series:
      - {series: 'up{job="pce",instance="a"}', values: 1x10 0x10}
    alert_rule_test:
      - {alertname: PceDown, eval_time: 12m}
      - alertname: PceDown
        eval_time: 14m
        exp_alerts:
          - exp_labels: {severity: critical, job: pce, instance: a}
            exp_annotations:
              summary: "a does not answer."

  - interval: 1m
    input_series:
      - {series: 'pce_ted_version{job="pce",instance="a"}', values: 0x10}
    alert_rule_test:
      - {alertname: PceNoTed, eval_time: 4m}
      - alertname: PceNoTed
        eval_time: 6m
        exp_alerts:
          - exp_labels: {severity: critical, job: pce, instance: a}
            exp_annotations:
              summary: "a has no TED, and computes no path."

  - interval: 1m
    input_series:
      - {series: 'pce_ted_feed_up{job="pce",instance="a"}', values: 1x4 0 1x4 0x10}
    alert_rule_test:
      - {alertname: PceFeedLost, eval_time: 6m}
      - alertname: PceFeedLost
        eval_time: 14m
        exp_alerts:
          - exp_labels: {severity: critical, job: pce, instance: a}
            exp_annotations:
              summary: "a has lost OSPF or NATS, and answers from an old TED."

  - interval: 1m
    input_series:
      - {series: 'pce_ted_last_reload_successful{job="pce",instance="a"}', values: 1x10 0x10}
    alert_rule_test:
      - {alertname: PceTedReloadFailing, eval_time: 14m}
      - alertname: PceTedReloadFailing
        eval_time: 17m
        exp_alerts:
          - exp_labels: {severity: warning, job: pce, instance: a}
            exp_annotations:
              summary: "The TED file of a is bad; its log says where."

  - interval: 1m
    input_series:
      - {series: 'pce_ted_changes_total{job="pce",instance="a",outcome="failed"}', values: 0x10 1x10}
      - {series: 'pce_ted_changes_total{job="pce",instance="a",outcome="invalid"}', values: 0+1x20}
    alert_rule_test:
      - {alertname: PceChangesFailing, eval_time: 9m}
      - alertname: PceChangesFailing
        eval_time: 12m
        exp_alerts:
          - exp_labels: {severity: warning, job: pce, instance: a}
            exp_annotations:
              summary: "a cannot store changes to the TED."

  - interval: 1m
    input_series:
      - {series: 'pce_sessions{job="pce",instance="a"}', values: 3x70 0x20}
    alert_rule_test:
      - {alertname: PceSessionsGone, eval_time: 74m}
      - alertname: PceSessionsGone
        eval_time: 78m
        exp_alerts:
          - exp_labels: {severity: critical, job: pce}
            exp_annotations:
              summary: "No router has a session with any PCE, though some had."

  - interval: 1m
    input_series:
      - {series: 'pce_connections_refused_total{job="pce",instance="a",reason="tls"}', values: 0x20 1+1x20}
      - {series: 'pce_connections_refused_total{job="pce",instance="a",reason="not_allowed"}', values: 0+9x40}
    alert_rule_test:
      - {alertname: PceConnectionsRefused, eval_time: 19m}
      - alertname: PceConnectionsRefused
        eval_time: 33m
        exp_alerts:
          - exp_labels: {severity: warning, job: pce, instance: a}
            exp_annotations:
              summary: "a keeps refusing peers, for want of room, a good certificate or a PROXY header."

  - interval: 1m
    input_series:
      - {series: 'pce_tls_reload_failures_total{job="pce",instance="a"}', values: 0x10 1x10}
    alert_rule_test:
      - {alertname: PceCertificateReloadFailing, eval_time: 9m}
      - alertname: PceCertificateReloadFailing
        eval_time: 12m
        exp_alerts:
          - exp_labels: {severity: warning, job: pce, instance: a}
            exp_annotations:
              summary: "a could not load its new certificates, and uses the old ones."

  - interval: 1m
    input_series:
      - {series: 'pce_overloaded_sessions{job="pce",instance="a"}', values: 0 2 0x10 2x10}
    alert_rule_test:
      - {alertname: PceOverloaded, eval_time: 7m}
      - alertname: PceOverloaded
        eval_time: 20m
        exp_alerts:
          - exp_labels: {severity: warning, job: pce, instance: a}
            exp_annotations:
              summary: "a gets requests faster than it computes them."

  - interval: 1m
    input_series:
      - {series: 'pce_compute_seconds_bucket{job="pce",instance="a",le="1"}', values: 0+100x20 2090+90x20}
      - {series: 'pce_compute_seconds_bucket{job="pce",instance="a",le="10"}', values: 0+100x41}
      - {series: 'pce_compute_seconds_bucket{job="pce",instance="a",le="+Inf"}', values: 0+100x41}
    alert_rule_test:
      - {alertname: PceSlow, eval_time: 19m}
      - alertname: PceSlow
        eval_time: 38m
        exp_alerts:
          - exp_labels: {severity: warning, job: pce, instance: a}
            exp_annotations:
              summary: "More than 1% of the requests to a take over a second."

  - interval: 1m
    input_series:
      - {series: 'pce_requests_total{job="pce",instance="a",outcome="path"}', values: 0+10x70}
      - {series: 'pce_requests_total{job="pce",instance="a",outcome="no_path"}', values: 0+1x30 40+10x39}
    alert_rule_test:
      - {alertname: PceManyNoPaths, eval_time: 29m}
      - alertname: PceManyNoPaths
        eval_time: 65m
        exp_alerts:
          - exp_labels: {severity: warning, job: pce}
            exp_annotations:
              summary: "Over a quarter of requests get no path; pce_no_paths_total has the causes."

  - interval: 1m
    input_series:
      - {series: 'pce_requests_total{job="pce",instance="a",outcome="path"}', values: 0+200x70}
      - {series: 'pce_budget_exhausted_total{job="pce",instance="a"}', values: 0+1x30 40+10x39}
    alert_rule_test:
      - {alertname: PceBudgetExhausted, eval_time: 29m}
      - alertname: PceBudgetExhausted
        eval_time: 65m
        exp_alerts:
          - exp_labels: {severity: warning, job: pce, instance: a}
            exp_annotations:
              summary: "Over 1% of searches on a run out of budget, and may miss the best path."

  - interval: 1m
    input_series:
      - {series: 'pce_requests_total{job="pce",instance="a",outcome="fault"}', values: 0x10 1x10}
      - {series: 'pce_requests_total{job="pce",instance="a",outcome="error"}', values: 0+5x20}
    alert_rule_test:
      - {alertname: PceComputationFault, eval_time: 9m}
      - alertname: PceComputationFault
        eval_time: 12m
        exp_alerts:
          - exp_labels: {severity: warning, job: pce, instance: a}
            exp_annotations:
              summary: "A computation on a panicked; please report its log line."
