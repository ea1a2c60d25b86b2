# For `promtool test rules`.
rule_files: [../../contrib/monitoring/alerts.yml]
tests:
  - interval: 1m
    input_series:
      - {series: 'spirits_source_up{instance="a", source="sigtran 0"}', values: 1x5 0x60}
      - {series: 'spirits_source_up{instance="b", source="sigtran 0"}', values: 1x65}
      - {series: 'spirits_events_total{instance="a", event="TA"}', values: 0+600x40 24000x30}
      - {series: 'spirits_events_total{instance="b", event="TA"}', values: 0+600x70}
      - {series: 'spirits_dropped_total{instance="a", stage="delivery", reason="backlog"}', values: 0+60x65}
      - {series: 'spirits_dropped_total{instance="b", stage="delivery", reason="throttle"}', values: 0+60x65}
    promql_expr_test:
      - expr: count by (alertname, instance) (ALERTS{alertstate="firing"})
        eval_time: 60m
        exp_samples:
          - {labels: '{alertname="SpiritsSourceDown", instance="a"}', value: 1}
          - {labels: '{alertname="SpiritsNoEvents", instance="a"}', value: 1}
          - {labels: '{alertname="SpiritsDropping", instance="a"}', value: 1}
