# Prometheus alert rules. They expect the gateways to be scraped as the job `spirits-gw`.
groups:
  - name: spirits-gw
    rules:
      - alert: SpiritsGatewayDown
        expr: up{job="spirits-gw"} == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} does not answer"
      - alert: SpiritsSourceDown
        expr: spirits_source_up == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} gets no signalling from {{ $labels.source }}"
          description: "`show links` on the console says why."
      - alert: SpiritsLinkDown
        expr: spirits_link_up == 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "The link {{ $labels.name }} of {{ $labels.instance }} is down"
      - alert: SpiritsNoEvents
        expr: >
          sum without (event) (rate(spirits_events_total[15m])) == 0
          and sum without (event) (rate(spirits_events_total[1h] offset 15m)) > 1
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} was busy, and has raised no event for 15 minutes"
      - alert: SpiritsDecodeErrors
        expr: rate(spirits_decode_errors_total[5m]) > 1
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} skips {{ $value | humanize }} messages a second"
          description: "The log gives the causes."
      - alert: SpiritsDropping
        expr: rate(spirits_dropped_total{reason!="throttle"}[5m]) > 0.1
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} drops at {{ $labels.stage }}: {{ $labels.reason }}"
      - alert: SpiritsStateFileFailing
        expr: rate(spirits_store_failures_total[5m]) > 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} fails to write its state file, and refuses subscriptions meanwhile"
          description: "The log says why. Is the disk full?"
      - alert: SpiritsSlowAnswers
        expr: histogram_quantile(0.99, rate(spirits_answer_seconds_bucket[5m])) > 0.005
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} takes over 5 ms for 1% of its answers to the switch"
      - alert: SpiritsSlowDelivery
        expr: histogram_quantile(0.99, rate(spirits_delivery_seconds_bucket[5m])) > 1
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "1% of the notifications from {{ $labels.instance }} take over a second"
      - alert: SpiritsReloadRefused
        expr: spirits_config_reload_ok == 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} could not apply its configuration file, and may not start with it"
          description: "The log says why, and `spirits-gw -c FILE --check` names a bad line."
