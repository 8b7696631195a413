# Every pod: Prometheus in; DNS and PostgreSQL out. A node's probes are always let in.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: mostpoints
spec:
  podSelector:
    matchLabels:
      app.kubernetes.io/name: mostpoints
  policyTypes: [Ingress, Egress]
  ingress:
    - from:
        - namespaceSelector:
            matchLabels:
              kubernetes.io/metadata.name: monitoring
      ports:
        - port: admin
  # To any address, since the database and the resolver may lie outside the cluster.
  egress:
    - ports:
        - { port: 53, protocol: UDP }
        - { port: 53, protocol: TCP }
        - { port: 5432, protocol: TCP }
---
# The API and the monitor: clients in this namespace, and in those that are labelled for it.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: mostpoints-api
spec:
  podSelector:
    matchLabels:
      app.kubernetes.io/name: mostpoints
      app.kubernetes.io/component: api
  policyTypes: [Ingress]
  ingress:
    - from:
        - podSelector: {}
        - namespaceSelector:
            matchLabels:
              mostpoints-client: "true"
      ports:
        - port: grpc
        - port: web
