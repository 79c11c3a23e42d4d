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
              summary: "a has lost its feed or NATS, and answers from an old TED."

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
      - {series: 'pce_ted_divergences_total{job="pce",instance="a"}', values: 0x10 1x60}
    alert_rule_test:
      - {alertname: PceTedDiverged, eval_time: 9m}
      - alertname: PceTedDiverged
        eval_time: 60m
        exp_alerts:
          - exp_labels: {severity: critical, job: pce, instance: a}
            exp_annotations:
              summary: "The shared TED lacks changes that a had; its log names the file that holds them."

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

  - interval: 1m
    input_series:
      - {series: 'pce_http_requests_total{job="pce",instance="a",route="/v1/paths",status="2xx"}', values: 0+100x50}
      - {series: 'pce_http_requests_total{job="pce",instance="a",route="/v1/paths",status="5xx"}', values: 0+2x20 60+20x29}
      - {series: 'pce_http_requests_total{job="pce",instance="a",route="/readyz",status="5xx"}', values: 0+60x50}
    alert_rule_test:
      - {alertname: PceHttpErrors, eval_time: 19m}
      - alertname: PceHttpErrors
        eval_time: 40m
        exp_alerts:
          - exp_labels: {severity: warning, job: pce, instance: a}
            exp_annotations:
              summary: "Over 5% of the requests to the API of a fail."

  - interval: 1m
    input_series:
      - {series: 'pce_link_spectrum_used_ratio_count{job="pce",instance="a",grid="fixed"}', values: 21x90}
      - {series: 'pce_link_spectrum_used_ratio_bucket{job="pce",instance="a",grid="fixed",le="0.9"}', values: 21x40 19x49}
      - {series: 'pce_link_spectrum_used_ratio_count{job="pce",instance="b",grid="fixed"}', values: 21x90}
      - {series: 'pce_link_spectrum_used_ratio_bucket{job="pce",instance="b",grid="fixed",le="0.9"}', values: 21x40 19x49}
    alert_rule_test:
      - {alertname: PceSpectrumLow, eval_time: 65m}
      - alertname: PceSpectrumLow
        eval_time: 75m
        exp_alerts:
          - exp_labels: {severity: warning, job: pce}
            exp_annotations:
              summary: "Links with over 90% of their spectrum lit: 2."

  - interval: 1m
    input_series:
      - {series: 'pce_link_spectrum_fragmentation_ratio_count{job="pce",instance="a",grid="fixed"}', values: 20x150}
      - {series: 'pce_link_spectrum_fragmentation_ratio_bucket{job="pce",instance="a",grid="fixed",le="0.8"}', values: 0x150}
      - {series: 'pce_link_spectrum_fragmentation_ratio_count{job="pce",instance="a",grid="flexi"}', values: 20x150}
      - {series: 'pce_link_spectrum_fragmentation_ratio_bucket{job="pce",instance="a",grid="flexi",le="0.8"}', values: 15x70 14x79}
    alert_rule_test:
      - {alertname: PceSpectrumFragmented, eval_time: 125m}
      - alertname: PceSpectrumFragmented
        eval_time: 135m
        exp_alerts:
          - exp_labels: {severity: warning, job: pce}
            exp_annotations:
              summary: "On over a quarter of the flexi-grid links, the widest gap has under a fifth of the free spectrum."

  - interval: 1m
    input_series:
      - {series: 'pce_ted_regenerators{job="pce",instance="a"}', values: 20x90}
      - {series: 'pce_ted_regenerators_used{job="pce",instance="a"}', values: 18x40 19x49}
      - {series: 'pce_ted_regenerators{job="pce",instance="b"}', values: 0x90}
      - {series: 'pce_ted_regenerators_used{job="pce",instance="b"}', values: 0x90}
    alert_rule_test:
      - {alertname: PceRegeneratorsLow, eval_time: 65m}
      - alertname: PceRegeneratorsLow
        eval_time: 75m
        exp_alerts:
          - exp_labels: {severity: warning, job: pce}
            exp_annotations:
              summary: "Over 90% of the regenerators are in use."

  - interval: 1m
    input_series:
      - {series: 'pce_lightpaths{job="pce",instance="a",state="up"}', values: 9x20}
      - {series: 'pce_lightpaths{job="pce",instance="a",state="down"}', values: 0x5 2x14}
    alert_rule_test:
      - {alertname: PceLightpathsNotUp, eval_time: 8m}
      - alertname: PceLightpathsNotUp
        eval_time: 15m
        exp_alerts:
          - exp_labels: {severity: warning, job: pce, state: down}
            exp_annotations:
              summary: "2 lightpaths are down."
