# Keeps a worker for each job that waits or runs. Waiting jobs alone would not do: once all were
# taken, busy pods would be stopped. deploy/prometheus/adapter.yaml supplies the metric.
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: mostpoints
spec:
  scaleTargetRef:
    apiVersion: apps/v1
    kind: Deployment
    name: mostpoints
  minReplicas: 1
  # Each pod opens up to 9 connections, and PostgreSQL allows 100 by default.
  maxReplicas: 6
  metrics:
    - type: External
      external:
        metric:
          name: mostpoints_jobs_unfinished
        target:
          type: AverageValue
          # `workers` in settings.toml.
          averageValue: "2"
  behavior:
    scaleDown:
      # The pod that goes may be a busy one, whose jobs then repeat their current step.
      stabilizationWindowSeconds: 600
