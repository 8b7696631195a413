# Workers need none: an evicted one hands its jobs back, and they resume elsewhere.
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: mostpoints
spec:
  maxUnavailable: 1
  # A lost database makes every pod unready, which must not block the drain of a node.
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels:
      app.kubernetes.io/name: mostpoints
