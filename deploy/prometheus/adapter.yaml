# Values for prometheus-adapter's Helm chart. They hand the queue's depth, as rules.yaml records
# it, to the workers' autoscaler.
rules:
  external:
    - seriesQuery: namespace:mostpoints_jobs_unfinished:max
      resources:
        overrides:
          namespace: { resource: namespace }
      name:
        matches: ^.*$
        as: mostpoints_jobs_unfinished
      metricsQuery: max(<<.Series>>{<<.LabelMatchers>>})
