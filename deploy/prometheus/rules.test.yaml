# promtool test rules deploy/prometheus/rules.test.yaml
# Each test lists all the alerts that fire, so it also shows that the others are silent.
rule_files: [rules.yaml]
evaluation_interval: 1m
tests:
  - name: a busy installation with bad inputs and long streams wakes nobody
    interval: 1m
    input_series:
      - { series: 'mostpoints_database_up{namespace="a"}', values: 1x60 }
      - { series: 'mostpoints_workers{namespace="a"}', values: 2x60 }
      - { series: 'mostpoints_jobs_queued{namespace="a"}', values: 50x60 }
      - { series: 'mostpoints_jobs_running{namespace="a"}', values: 2x60 }
      - { series: 'mostpoints_queue_oldest_age_seconds{namespace="a"}', values: 1700x60 }
      - { series: 'mostpoints_jobs_finished_total{outcome="invalid"}', values: 0+5x60 }
      - { series: 'mostpoints_jobs_finished_total{outcome="failed"}', values: 3x60 }
      - { series: mostpoints_jobs_rescued_total, values: 0x40 2x20 }
      - { series: 'mostpoints_rpc_duration_seconds_count{code="NotFound"}', values: 0+99x60 }
      - { series: 'mostpoints_rpc_duration_seconds_count{code="Internal"}', values: 0+1x60 }
      - { series: 'mostpoints_rpc_duration_seconds_bucket{method="Solve",le="5"}', values: 0x60 }
      - series: mostpoints_rpc_duration_seconds_bucket{method="Solve",le="+Inf"}
        values: 0+9x60
    promql_expr_test:
      - { expr: ALERTS, eval_time: 60m, exp_samples: [] }

  - name: the queue is counted once, and not by a replica without the database
    interval: 1m
    input_series:
      - { series: 'mostpoints_database_up{namespace="a",pod="1"}', values: 1x5 }
      - { series: 'mostpoints_database_up{namespace="a",pod="2"}', values: 1x5 }
      - { series: 'mostpoints_database_up{namespace="a",pod="3"}', values: 0x5 }
      - { series: 'mostpoints_jobs_queued{namespace="a",pod="1"}', values: 5x5 }
      - { series: 'mostpoints_jobs_queued{namespace="a",pod="2"}', values: 5x5 }
      - { series: 'mostpoints_jobs_queued{namespace="a",pod="3"}', values: 90x5 }
      - { series: 'mostpoints_jobs_running{namespace="a",pod="1"}', values: 2x5 }
      - { series: 'mostpoints_jobs_running{namespace="a",pod="2"}', values: 2x5 }
      - { series: 'mostpoints_jobs_running{namespace="a",pod="3"}', values: 2x5 }
    promql_expr_test:
      - expr: namespace:mostpoints_jobs_unfinished:max
        eval_time: 5m
        exp_samples:
          - { labels: 'namespace:mostpoints_jobs_unfinished:max{namespace="a"}', value: 7 }

  - name: silence fires after five minutes
    interval: 1m
    input_series:
      - { series: mostpoints_database_up, values: 1x9 stale }
    promql_expr_test:
      - { expr: &firing 'count by (alertname) (ALERTS{alertstate="firing"})', eval_time: 14m }
      - expr: *firing
        eval_time: 15m
        exp_samples: [{ labels: '{alertname="MostpointsDown"}', value: 1 }]

  - name: a restart of the database is borne, and an outage fires one alert
    interval: 1m
    input_series:
      - { series: mostpoints_database_up, values: 1 0 0 1 0x20 }
      - { series: mostpoints_queue_oldest_age_seconds, values: 2000x24 }
    promql_expr_test:
      - { expr: *firing, eval_time: 2m }
      - expr: *firing
        eval_time: 20m
        exp_samples: [{ labels: '{alertname="MostpointsDatabaseLost"}', value: 1 }]

  - name: workers in another namespace do not count
    interval: 1m
    input_series:
      - { series: 'mostpoints_database_up{namespace="a"}', values: 1x20 }
      - { series: 'mostpoints_jobs_queued{namespace="a"}', values: 0x9 1x10 }
      - { series: 'mostpoints_jobs_running{namespace="a"}', values: 0x20 }
      - { series: 'mostpoints_workers{namespace="a"}', values: 0x20 }
      - { series: 'mostpoints_workers{namespace="b"}', values: 2x20 }
    promql_expr_test:
      - { expr: *firing, eval_time: 9m }
      - expr: *firing
        eval_time: 15m
        exp_samples: [{ labels: '{alertname="MostpointsNoWorkers"}', value: 1 }]

  - name: a job that waits for over half an hour fires
    interval: 1m
    input_series:
      - { series: mostpoints_database_up, values: 1x40 }
      - { series: mostpoints_queue_oldest_age_seconds, values: 0+60x40 }
    promql_expr_test:
      - { expr: *firing, eval_time: 35m }
      - expr: *firing
        eval_time: 36m
        exp_samples: [{ labels: '{alertname="MostpointsQueueSlow"}', value: 1 }]

  - name: one failed job fires for a quarter of an hour
    interval: 1m
    input_series:
      - { series: mostpoints_database_up, values: 1x30 }
      - { series: 'mostpoints_jobs_finished_total{outcome="failed"}', values: 0x4 1x25 }
    promql_expr_test:
      - expr: *firing
        eval_time: 5m
        exp_samples: [{ labels: '{alertname="MostpointsJobsFailing"}', value: 1 }]
      - { expr: *firing, eval_time: 21m }

  - name: rescues add up across replicas
    interval: 1m
    input_series:
      - { series: mostpoints_database_up, values: 1x30 }
      - { series: 'mostpoints_jobs_rescued_total{pod="1"}', values: 0x9 3x20 }
      - { series: 'mostpoints_jobs_rescued_total{pod="2"}', values: 0x19 3x10 }
    promql_expr_test:
      - { expr: *firing, eval_time: 19m }
      - expr: *firing
        eval_time: 30m
        exp_samples: [{ labels: '{alertname="MostpointsWorkersDying"}', value: 1 }]

  - name: a tenth of calls failing fires, and a burst does not
    interval: 1m
    input_series:
      - { series: mostpoints_database_up, values: 1x40 }
      - { series: 'mostpoints_rpc_duration_seconds_count{code="Ok"}', values: 0+90x40 }
      - series: mostpoints_rpc_duration_seconds_count{code="Unavailable"}
        values: 0 500x18 500+10x20
    promql_expr_test:
      - { expr: *firing, eval_time: 4m }
      - expr: *firing
        eval_time: 40m
        exp_samples: [{ labels: '{alertname="MostpointsCallsFailing"}', value: 1 }]

  - name: slow reads fire after a quarter of an hour
    interval: 1m
    input_series:
      - { series: mostpoints_database_up, values: 1x20 }
      - series: mostpoints_rpc_duration_seconds_bucket{method="GetJob",le="1"}
        values: 0+95x20
      - series: mostpoints_rpc_duration_seconds_bucket{method="GetJob",le="5"}
        values: 0+100x20
      - series: mostpoints_rpc_duration_seconds_bucket{method="GetJob",le="+Inf"}
        values: 0+100x20
    promql_expr_test:
      - { expr: *firing, eval_time: 10m }
      - expr: *firing
        eval_time: 20m
        exp_samples: [{ labels: '{alertname="MostpointsCallsSlow"}', value: 1 }]
