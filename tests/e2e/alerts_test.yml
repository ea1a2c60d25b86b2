# For `promtool test rules`. Gateway a has every fault, and b has none.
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
      - {series: 'up{instance="a", job="spirits-gw"}', values: 1x5 0x60}
      - {series: 'up{instance="b", job="spirits-gw"}', values: 1x65}
      - {series: 'spirits_link_up{instance="a", name="gw"}', values: 1x5 0x60}
      - {series: 'spirits_link_up{instance="b", name="gw"}', values: 1x65}
      - {series: 'spirits_config_reload_ok{instance="a"}', values: 1x5 0x60}
      - {series: 'spirits_config_reload_ok{instance="b"}', values: 1x65}
      - {series: 'spirits_decode_errors_total{instance="a"}', values: 0+120x65}
      - {series: 'spirits_decode_errors_total{instance="b"}', values: 0+6x65}
      - {series: 'spirits_store_failures_total{instance="a"}', values: 0+1x65}
      - {series: 'spirits_store_failures_total{instance="b"}', values: 3x65}
      - {series: 'spirits_answer_seconds_bucket{instance="a", le="0.005"}', values: 0+90x65}
      - {series: 'spirits_answer_seconds_bucket{instance="b", le="0.005"}', values: 0+100x65}
      - {series: 'spirits_answer_seconds_bucket{instance="a", le="0.01"}', values: 0+100x65}
      - {series: 'spirits_answer_seconds_bucket{instance="b", le="0.01"}', values: 0+100x65}
      - {series: 'spirits_answer_seconds_bucket{instance="a", le="+Inf"}', values: 0+100x65}
      - {series: 'spirits_answer_seconds_bucket{instance="b", le="+Inf"}', values: 0+100x65}
      - {series: 'spirits_delivery_seconds_bucket{instance="a", le="1"}', values: 0+90x65}
      - {series: 'spirits_delivery_seconds_bucket{instance="b", le="1"}', values: 0+100x65}
      - {series: 'spirits_delivery_seconds_bucket{instance="a", le="2.5"}', values: 0+100x65}
      - {series: 'spirits_delivery_seconds_bucket{instance="b", le="2.5"}', values: 0+100x65}
      - {series: 'spirits_delivery_seconds_bucket{instance="a", le="+Inf"}', values: 0+100x65}
      - {series: 'spirits_delivery_seconds_bucket{instance="b", le="+Inf"}', values: 0+100x65}
    promql_expr_test:
      - expr: count by (alertname, instance) (ALERTS{alertstate="firing"})
        eval_time: 60m
        exp_samples:
          - {labels: '{alertname="SpiritsSourceDown", instance="a"}', value: 1}
          - {labels: '{alertname="SpiritsNoEvents", instance="a"}', value: 1}
          - {labels: '{alertname="SpiritsDropping", instance="a"}', value: 1}
          - {labels: '{alertname="SpiritsGatewayDown", instance="a"}', value: 1}
          - {labels: '{alertname="SpiritsLinkDown", instance="a"}', value: 1}
          - {labels: '{alertname="SpiritsReloadRefused", instance="a"}', value: 1}
          - {labels: '{alertname="SpiritsDecodeErrors", instance="a"}', value: 1}
          - {labels: '{alertname="SpiritsStateFileFailing", instance="a"}', value: 1}
          - {labels: '{alertname="SpiritsSlowAnswers", instance="a"}', value: 1}
          - {labels: '{alertname="SpiritsSlowDelivery", instance="a"}', value: 1}
