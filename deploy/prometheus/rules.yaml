# Each namespace is one installation; outside Kubernetes the label is absent and all is one.
# Every replica reports the whole queue, hence max. One that has lost the database repeats its last
# reading, hence `and mostpoints_database_up == 1`.
groups:
  - name: mostpoints
    rules:
      - record: namespace:mostpoints_jobs_unfinished:max
        expr: |
          max by (namespace) (
            mostpoints_jobs_queued + mostpoints_jobs_running and mostpoints_database_up == 1
          )

      - alert: MostpointsDown
        expr: absent(mostpoints_database_up)
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: No replica reports metrics. Check the pods and the scrape of the admin port.

      - alert: MostpointsDatabaseLost
        expr: mostpoints_database_up == 0
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: A replica cannot reach the database. Its log gives the cause.

      - alert: MostpointsNoWorkers
        expr: |
          namespace:mostpoints_jobs_unfinished:max > 0
          and sum by (namespace) (mostpoints_workers) == 0
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: There are jobs, and no worker to run them.

      - alert: MostpointsQueueSlow
        expr: |
          max by (namespace) (
            mostpoints_queue_oldest_age_seconds and mostpoints_database_up == 1
          ) > 30 * 60
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: A job has waited for over half an hour. Add workers.

      - alert: MostpointsJobsFailing
        expr: |
          sum by (namespace) (increase(mostpoints_jobs_finished_total{outcome="failed"}[15m])) > 0
        labels: { severity: warning }
        annotations:
          summary: A job failed through no fault of its input. See `mostpoints jobs --state failed`.

      - alert: MostpointsWorkersDying
        expr: sum by (namespace) (increase(mostpoints_jobs_rescued_total[30m])) > 4
        labels: { severity: warning }
        annotations:
          summary: Jobs keep losing their workers. Check whether pods run out of memory.

      - alert: MostpointsCallsFailing
        expr: |
          sum by (namespace) (
            rate(mostpoints_rpc_duration_seconds_count{code=~"Internal|Unavailable|Unknown"}[5m])
          )
          / sum by (namespace) (rate(mostpoints_rpc_duration_seconds_count[5m])) > 0.05
        for: 10m
        labels: { severity: critical }
        annotations:
          summary: Over 5% of calls fail through no fault of the caller.

      # Streams last as long as their jobs, so a plain read stands for the API.
      - alert: MostpointsCallsSlow
        expr: |
          histogram_quantile(0.99, sum by (namespace, le) (
            rate(mostpoints_rpc_duration_seconds_bucket{method="GetJob"}[5m])
          )) > 1
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: Over 1% of GetJob calls take more than a second. Check the database's load.
