# For `promtool test rules`: each alert fires on the one instance that earns it.
rule_files: [../../../docs/alerts.yml]
tests:
  - interval: 1m
    input_series:
      - { series: 'heddle_findings{instance="well", property="p"}', values: 0 0 0 0 }
      - { series: 'heddle_findings{instance="racy", property="p"}', values: 0 0 0 1 }
      - { series: 'heddle_complete{instance="well"}', values: 1 1 1 1 }
      - { series: 'heddle_complete{instance="lossy"}', values: 1 1 1 0 }
      - { series: 'heddle_lag_seconds{instance="well"}', values: 0 9 0 9 }
      - { series: 'heddle_lag_seconds{instance="slow"}', values: 0 9 9 9 }
    promql_expr_test:
      - expr: count by (alertname, instance) (ALERTS{alertstate="firing"})
        eval_time: 3m
        exp_samples:
          - { labels: '{alertname="HeddleFinding", instance="racy"}', value: 1 }
          - { labels: '{alertname="HeddleIncomplete", instance="lossy"}', value: 1 }
          - { labels: '{alertname="HeddleLagging", instance="slow"}', value: 1 }
