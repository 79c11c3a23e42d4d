groups:
  - name: pce
    rules:
      - alert: PceDown
        expr: up{job="pce"} == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} does not answer."

      - alert: PceNoTed
        expr: pce_ted_version == 0
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} has no TED, and computes no path."

      - alert: PceFeedLost
        expr: pce_ted_feed_up == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} has lost its feed or NATS, and answers from an old TED."

      - alert: PceTedReloadFailing
        expr: pce_ted_last_reload_successful == 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "The TED file of {{ $labels.instance }} is bad; its log says where."

      - alert: PceChangesFailing
        expr: sum by (job, instance) (increase(pce_ted_changes_total{outcome="failed"}[10m])) > 0
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} cannot store changes to the TED."

      - alert: PceTedDiverged
        expr: increase(pce_ted_divergences_total[1h]) > 0
        labels: {severity: critical}
        annotations:
          summary: "The shared TED lacks changes that {{ $labels.instance }} had; its log names the file that holds them."

      - alert: PceSessionsGone
        expr: sum by (job) (pce_sessions) == 0 and sum by (job) (min_over_time(pce_sessions[30m] offset 30m)) > 0
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: "No router has a session with any PCE, though some had."

      - alert: PceConnectionsRefused
        expr: sum by (job, instance) (rate(pce_connections_refused_total{reason=~"session_limit|descriptors|tls|proxy"}[5m])) > 0
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} keeps refusing peers, for want of room, a good certificate or a PROXY header."

      - alert: PceCertificateReloadFailing
        expr: increase(pce_tls_reload_failures_total[1h]) > 0
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} could not load its new certificates, and uses the old ones."

      - alert: PceOverloaded
        expr: max_over_time(pce_overloaded_sessions[2m]) > 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} gets requests faster than it computes them."

      - alert: PceSlow
        expr: histogram_quantile(0.99, sum by (job, instance, le) (rate(pce_compute_seconds_bucket[5m]))) > 1
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "More than 1% of the requests to {{ $labels.instance }} take over a second."

      - alert: PceManyNoPaths
        expr: sum by (job) (rate(pce_requests_total{outcome="no_path"}[15m])) > 0.25 * sum by (job) (rate(pce_requests_total[15m]))
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "Over a quarter of requests get no path; pce_no_paths_total has the causes."

      - alert: PceBudgetExhausted
        expr: rate(pce_budget_exhausted_total[15m]) > 0.01 * sum without (outcome) (rate(pce_requests_total[15m]))
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "Over 1% of searches on {{ $labels.instance }} run out of budget, and may miss the best path."

      - alert: PceComputationFault
        expr: sum by (job, instance) (increase(pce_requests_total{outcome="fault"}[1h])) > 0
        labels: {severity: warning}
        annotations:
          summary: "A computation on {{ $labels.instance }} panicked; please report its log line."

      - alert: PceHttpErrors
        expr: sum by (job, instance) (rate(pce_http_requests_total{route=~"/v1/.*", status="5xx"}[5m])) > 0.05 * sum by (job, instance) (rate(pce_http_requests_total{route=~"/v1/.*"}[5m]))
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "Over 5% of the requests to the API of {{ $labels.instance }} fail."

      - alert: PceSpectrumLow
        expr: max by (job) (sum by (job, instance) (pce_link_spectrum_used_ratio_count - ignoring (le) pce_link_spectrum_used_ratio_bucket{le="0.9"})) > 0
        for: 30m
        labels: {severity: warning}
        annotations:
          summary: "Links with over 90% of their spectrum lit: {{ $value }}."

      - alert: PceSpectrumFragmented
        expr: min by (job) (pce_link_spectrum_fragmentation_ratio_bucket{grid="flexi", le="0.8"} / ignoring (le) pce_link_spectrum_fragmentation_ratio_count) < 0.75
        for: 1h
        labels: {severity: warning}
        annotations:
          summary: "On over a quarter of the flexi-grid links, the widest gap has under a fifth of the free spectrum."

      - alert: PceRegeneratorsLow
        expr: max by (job) (pce_ted_regenerators_used / pce_ted_regenerators) > 0.9
        for: 30m
        labels: {severity: warning}
        annotations:
          summary: "Over 90% of the regenerators are in use."

      - alert: PceLightpathsNotUp
        expr: max by (job, state) (pce_lightpaths{state!="up"}) > 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $value }} lightpaths are {{ $labels.state }}."
